package mib

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
)

// sendWait is how long a full send queue may hold up a datagram.
const sendWait = 20 * time.Millisecond

// A link is the service's one socket. Records leave from the service port, so
// that whoever hears one knows where to ask what it means.
type link struct {
	mu             sync.Mutex
	conn           *udp.Conn // nil while there is none
	fault          error     // why there is none, or why the latest record was not sent
	records, bytes uint64
}

var errNoRadio = errors.New("the radio is not up")

func (l *link) set(conn *udp.Conn, fault error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.conn, l.fault = conn, fault
}

// send returns the name of the problem, if the record was not sent.
func (l *link) send(record []byte, to netip.AddrPort) (reason string, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.conn == nil {
		return "no_link", l.fault
	}
	if l.fault = write(l.conn, record, to); l.fault == nil {
		l.records++
		l.bytes += uint64(len(record))
		return "", nil
	}
	if errors.Is(l.fault, syscall.ENODEV) {
		l.conn.SetReadDeadline(time.Now()) // the interface may have been made anew: end serve, to open it again
	}
	return "send_failed", l.fault
}

func write(conn *udp.Conn, datagram []byte, to netip.AddrPort) error {
	if err := conn.SetWriteDeadline(time.Now().Add(sendWait)); err != nil {
		return err
	}
	return conn.Write(datagram, to)
}

// runLink keeps a socket open and serves it. Sampling goes on without one, for
// the sake of subscribers and control calls.
func (s *Service) runLink(ctx context.Context) error {
	for ctx.Err() == nil {
		name, changed, err := s.chooseInterface()
		var conn *udp.Conn
		if err == nil {
			conn, err = s.open(name)
		}
		if err != nil && !errors.Is(err, errNoRadio) && !errors.Is(err, udp.ErrNoInterface) {
			s.link.set(nil, err)
			return err
		}
		s.link.set(conn, err)
		s.env.Ready()
		if conn != nil {
			err = s.serveUntil(ctx, conn, changed)
		}
		pause(ctx, changed, !errors.Is(err, errNoRadio))
	}
	return nil
}

// reopenEvery is how often a missing or unusable interface is tried again.
const reopenEvery = 2 * time.Second

func pause(ctx context.Context, changed <-chan struct{}, retry bool) {
	var again <-chan time.Time
	if retry {
		again = time.After(reopenEvery)
	}
	select {
	case <-ctx.Done():
	case <-changed:
	case <-again:
	}
}

// OnRadio reports whether records go on whichever link is the radio.
func (s *Service) OnRadio() bool { return s.settings.iface == radioInterface }

func (s *Service) chooseInterface() (name string, changed <-chan struct{}, err error) {
	if !s.OnRadio() {
		return s.settings.iface, nil, nil
	}
	radio, changed := s.env.Radio.Get()
	if !radio.Up {
		return "", changed, errNoRadio
	}
	return radio.Name, changed, nil
}

func (s *Service) open(iface string) (*udp.Conn, error) {
	cfg := udp.Config{Addr: s.settings.listen, Interface: iface, TTL: s.settings.ttl}
	if s.settings.anyPort && cfg.Addr.Port() == s.settings.group.Port() {
		cfg.Addr = udp.Port(0)
	}
	conn, err := udp.Open(cfg)
	if errors.Is(err, syscall.EADDRINUSE) && s.settings.anyPort {
		cfg.Addr = udp.Port(0)
		conn, err = udp.Open(cfg)
	}
	if err != nil {
		return nil, fmt.Errorf("open the service port: %w", err)
	}
	return conn, nil
}

// serveUntil answers requests until ctx ends, the radio changes or conn fails,
// and then closes conn.
func (s *Service) serveUntil(ctx context.Context, conn *udp.Conn, changed <-chan struct{}) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer s.link.close()
	go func() {
		pause(ctx, changed, false)
		conn.SetReadDeadline(time.Now())
	}()
	return newServer(s, conn).serve()
}

func (l *link) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.conn.Close()
	l.conn = nil
}
