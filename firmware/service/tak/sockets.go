package tak

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/cot"
)

// sockets has one for each port.
type sockets struct{ conns []*udp.Conn }

func (o *sockets) close() {
	for _, conn := range o.conns {
		conn.Close()
	}
}

var errReplaced = errors.New("the interface came or went")

// Run implements service.Service. It follows the interface by name, since a phone on USB comes and goes.
func (s *Service) Run(ctx context.Context) error {
	changed := make(chan struct{}, 1)
	watch, err := watchLinks(changed)
	if err != nil {
		return err
	}
	return service.Together(ctx, watch, func(ctx context.Context) error {
		for {
			if err := s.serve(ctx, changed); err != errReplaced {
				return err
			}
		}
	})
}

// index returns 0 if there is no such interface.
func (s *Service) index() int {
	if link, err := net.InterfaceByName(s.link); err == nil {
		return link.Index
	}
	return 0
}

// serve runs until the interface of that name is another one.
func (s *Service) serve(ctx context.Context, changed <-chan struct{}) error {
	index := s.index()
	open, err := s.openSockets()
	defer open.close()
	if err == nil {
		s.open.Store(open)
		defer s.open.Store(nil)
	} else if errors.Is(err, udp.ErrNoInterface) {
		s.problems.Count(s.env.Log, "no_interface", netip.AddrPort{}, err)
	} else {
		return err
	}
	s.env.Ready()
	tasks := []func(context.Context) error{func(ctx context.Context) error {
		for s.index() == index {
			select {
			case <-changed:
			case <-ctx.Done():
				return nil
			}
		}
		return errReplaced
	}}
	for _, conn := range open.conns {
		tasks = append(tasks, func(ctx context.Context) error { return s.read(ctx, conn) })
	}
	return service.Together(ctx, tasks...)
}

// openSockets returns those that it opened, even with an error.
func (s *Service) openSockets() (*sockets, error) {
	ports := map[uint16][]netip.Addr{}
	for _, group := range []netip.AddrPort{s.group, s.chatGroup} {
		ports[group.Port()] = append(ports[group.Port()], group.Addr())
	}
	open := new(sockets)
	for port, groups := range ports {
		conn, err := udp.Open(udp.Config{Addr: udp.Port(port), Interface: s.link, Groups: groups, TTL: s.ttl, ReadBuffer: 512 << 10})
		if err != nil {
			return open, err
		}
		open.conns = append(open.conns, conn)
	}
	return open, nil
}

func (s *Service) read(ctx context.Context, conn *udp.Conn) error {
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	buffer := make([]byte, cot.MaxSize)
	var e cot.Event
	for {
		n, from, err := conn.Read(buffer)
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		switch err := e.Decode(buffer[:n]); {
		case err == cot.ErrNoEvent: // such as a client's offer of protocol versions
			s.problems.Count(s.env.Log, "not_an_event", from, nil)
		case err != nil:
			s.problems.Count(s.env.Log, "malformed", from, err)
		case !slices.Contains(e.Flow, s.tag):
			s.received.Add(1)
			if listener := s.listener.Load(); listener != nil {
				(*listener)(&e, from)
			}
		}
	}
}
