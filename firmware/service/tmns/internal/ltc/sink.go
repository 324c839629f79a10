package ltc

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// MaxPorts is the most UDP ports that a sink listens on.
	MaxPorts = 256

	// A sink's sockets share these.
	batchSize  = 32
	readBuffer = 4 << 20
)

var errSecondSource = errors.New("each source numbers its own messages, so sinks see false gaps")

// A Node is what a sink and a source have in common.
type Node struct {
	Interface string
	Log       *store.Log
	Ledger    *Ledger
	Catalog   func() *catalog.Catalog
	Problem   func(reason string, peer netip.AddrPort, err error)
}

// A Sink receives messages into the log.
type Sink struct {
	Node

	mu      sync.Mutex
	conns   []*udp.Intake
	dropped uint64 // at sockets that are closed now
}

// Plan returns the groups to join on each port, to hear the given destinations.
func Plan(destinations []netip.AddrPort) (map[uint16][]netip.Addr, error) {
	ports := map[uint16][]netip.Addr{}
	for _, d := range destinations {
		groups := ports[d.Port()]
		if d.Addr().IsMulticast() && !slices.Contains(groups, d.Addr()) {
			groups = append(groups, d.Addr())
		}
		if ports[d.Port()] = groups; len(groups) > udp.MaxGroups {
			return nil, fmt.Errorf("port %d has more than %d groups", d.Port(), udp.MaxGroups)
		}
	}
	if len(ports) > MaxPorts {
		return nil, fmt.Errorf("%d ports is over the limit of %d", len(ports), MaxPorts)
	}
	return ports, nil
}

// Open opens one socket for each port, so that groups which share a port are
// heard once. Run must follow.
func (s *Sink) Open(ports map[uint16][]netip.Addr) error {
	for port, groups := range ports {
		conn, err := udp.OpenIntake(udp.Config{
			Addr: udp.Port(port), Interface: s.Interface, Groups: groups, Shared: true,
			ReadBuffer: max(readBuffer/len(ports), 256<<10),
		})
		if err != nil {
			s.close()
			return err
		}
		s.mu.Lock()
		s.conns = append(s.conns, conn)
		s.mu.Unlock()
	}
	return nil
}

func (s *Sink) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, conn := range s.conns {
		s.dropped += uint64(conn.Dropped())
		conn.Close()
	}
	s.conns = nil
}

// Dropped returns how many datagrams the kernel discarded at the sink's sockets.
func (s *Sink) Dropped() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := s.dropped
	for _, conn := range s.conns {
		n += uint64(conn.Dropped())
	}
	return n
}

// Run receives until ctx ends, then closes the sockets.
func (s *Sink) Run(ctx context.Context) error {
	loops := []func(context.Context) error{func(ctx context.Context) error {
		<-ctx.Done()
		s.close()
		return nil
	}}
	for _, conn := range s.conns {
		batch := udp.NewBatch(max(batchSize/len(s.conns), 1), udp.MaxPayload)
		loops = append(loops, func(ctx context.Context) error {
			for {
				n, err := conn.ReadBatch(batch)
				if ctx.Err() != nil {
					return nil
				}
				if err != nil {
					return fmt.Errorf("receive on port %d: %w", conn.LocalAddr().Port(), err)
				}
				s.take(batch[:n])
				s.Log.Yield()
			}
		})
	}
	return service.Together(ctx, loops...)
}

func (s *Sink) take(batch []udp.Message) {
	now, c := time.Now(), s.Catalog()
	defer s.Log.Wake()
	s.Ledger.mu.Lock()
	defer s.Ledger.mu.Unlock()
	var m tmns.Message
	for i := range batch {
		d := &batch[i]
		if err := m.Decode(d.Data); err != nil {
			s.Problem("malformed", d.Addr, err)
			continue
		}
		if m.Len() < len(d.Data) {
			s.Problem("trailing_bytes", d.Addr, nil)
		}
		if s.admit(c, &m, d, now) {
			s.Log.Append(d.Data[:m.Len()])
		}
	}
}

// admit counts a message, and reports whether it belongs in the log.
func (s *Sink) admit(c *catalog.Catalog, m *tmns.Message, d *udp.Message, now time.Time) bool {
	l, from := s.Ledger, d.Addr
	st := l.streams[m.MDID]
	if st != nil && st.sent > 0 {
		if slices.Contains(l.ports, from.Port()) {
			return false // our own, which the source has logged already
		}
		if d.Dst == st.sentTo {
			s.Problem("second_source", from, errSecondSource)
		}
	}
	if m.Flags&tmns.FlagEndOfData != 0 && m.MDID == 0 && len(m.Payload) == 0 {
		return false
	}
	if e := c.Entry(m.MDID); !e.Receives {
		if e.Message == nil {
			l.noteUnknown(m.MDID, now)
			s.Problem("unknown_mdid", from, nil)
		}
		return false
	}
	if st == nil {
		if st = l.stream(m.MDID); st == nil {
			s.Problem("too_many_mdids", from, nil)
			return false
		}
	}
	if st.tracker == nil {
		st.tracker = new(tmns.Tracker)
	}
	st.heard = now
	switch st.tracker.Observe(m.Sequence, m.Time) {
	case tmns.Duplicate:
		return false
	case tmns.AfterGap:
		st.gap = now
	}
	st.bytes += uint64(m.Len())
	return true
}
