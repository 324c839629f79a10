package monitor

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mib"
)

const (
	readBuffer = 128 << 20 // nearly a second of 14,000 devices at 10 Hz; used only while the listener lags
	flushEvery = 50 * time.Millisecond
	maxHeld    = 1 << 15 // records waiting for their descriptions
)

// A Heard is a record as it arrived.
type Heard struct {
	mib.Record
	From        netip.AddrPort
	At          time.Time
	Description *Description // nil while unknown
}

// A Sink takes records. It is called from one goroutine.
type Sink interface {
	// Put takes a record, which is valid only during the call.
	Put(*Heard) error
	// Flush is called some twenty times a second, and at the end.
	Flush() error
}

// Options say what a Listener hears.
type Options struct {
	Group     netip.AddrPort // a multicast group, or any other address for broadcast and unicast to its port
	Interface string         // default: every one
	Filter    Filter
	Passive   bool // never ask a board for descriptions

	// Bad, if set, is told of each datagram that is not a record.
	Bad func(from netip.AddrPort, offset int, err error)
}

// Counts are a Listener's totals.
type Counts struct {
	Records uint64 // good ones, before the filter
	Bad     uint64
	Lost    uint64 // dropped by this host's kernel; known on Linux only
}

// A Listener receives records.
type Listener struct {
	options      Options
	conn         *udp.Conn
	links        []string
	catalog      *catalog
	records, bad atomic.Uint64

	inbox   *inbox
	taking  bundle
	current Heard
	held    []Heard // oldest first
}

// Listen opens the socket. Datagrams queue there until Run.
func Listen(o Options) (*Listener, error) {
	conn, links, err := open(o.Group, o.Interface, net.Interfaces)
	if err != nil {
		return nil, err
	}
	return &Listener{options: o, conn: conn, links: links, catalog: newCatalog(), inbox: newInbox()}, nil
}

// Links names the interfaces that are listened on, or none for broadcast and unicast on all.
func (l *Listener) Links() []string { return l.links }

// Port returns the port that is listened on.
func (l *Listener) Port() uint16 { return l.conn.LocalAddr().Port() }

// Counts may be called at any time before Close.
func (l *Listener) Counts() Counts {
	return Counts{l.records.Load(), l.bad.Load(), uint64(l.conn.Dropped())}
}

// Close releases the socket.
func (l *Listener) Close() error { return l.conn.Close() }

// Run gives records to sink, in the order they came, until ctx ends or sink fails.
func (l *Listener) Run(ctx context.Context, sink Sink) error {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()
	ended := make(chan error, 1)
	background.Go(func() { l.catalog.run(ctx) })
	background.Go(func() { ended <- l.inbox.fill(ctx, l.conn) })

	flush := time.NewTicker(flushEvery)
	defer flush.Stop()
	for {
		select {
		case <-l.inbox.filled:
			if err := l.takeAll(sink); err != nil {
				return errors.Join(err, sink.Flush())
			}
		case <-flush.C:
			if err := errors.Join(l.release(sink, false), sink.Flush()); err != nil {
				return err
			}
		case failure := <-ended:
			err := l.takeAll(sink)
			if err == nil {
				err = l.release(sink, true)
			}
			return errors.Join(failure, err, sink.Flush())
		}
	}
}

// takeAll takes what waits in the inbox.
func (l *Listener) takeAll(sink Sink) error {
	l.inbox.swap(&l.taking)
	data := l.taking.data
	for _, e := range l.taking.envelopes {
		if err := l.take(&udp.Message{Data: data[:e.size], Addr: e.from}, e.at, sink); err != nil {
			return err
		}
		data = data[e.size:]
	}
	return nil
}

func (l *Listener) take(m *udp.Message, now time.Time, sink Sink) error {
	h := &l.current
	if offset, err := h.Decode(m.Data); err != nil {
		if l.bad.Add(1); l.options.Bad != nil {
			l.options.Bad(m.Addr, offset, err)
		}
		return nil
	}
	l.records.Add(1)
	if !l.options.Filter.Match(h.Header) {
		return nil
	}
	h.From, h.At = m.Addr, now
	if wait := l.describe(h, now); !wait && len(l.held) == 0 {
		return l.deliver(h, sink)
	}
	h.Decode(bytes.Clone(m.Data))
	l.held = append(l.held, *h)
	return l.release(sink, len(l.held) >= maxHeld)
}

func (l *Listener) deliver(h *Heard, sink Sink) error {
	if !l.options.Filter.MatchDescribed(h) {
		return nil
	}
	return sink.Put(h)
}

func (l *Listener) describe(h *Heard, now time.Time) (wait bool) {
	if !l.options.Passive {
		h.Description, wait = l.catalog.lookup(KeyOf(h.Header), h.From, now)
	}
	return wait
}

// release passes on the held records that need wait no longer, or all of them.
func (l *Listener) release(sink Sink, all bool) error {
	for now := time.Now(); len(l.held) > 0; {
		h := &l.held[0]
		if l.describe(h, now) && !all {
			return nil
		}
		l.held = l.held[1:]
		if err := l.deliver(h, sink); err != nil {
			return err
		}
	}
	l.held = nil
	return nil
}
