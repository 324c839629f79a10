package jdss

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// readBuffer holds a burst of several whole messages from an unpaced peer.
const readBuffer = 1 << 20

// followRadio keeps sockets open on the radio's interface, whichever that is now.
func (s *Service) followRadio(ctx context.Context) error {
	return follow(ctx, s.env.Radio, func(ctx context.Context, link service.Link) error {
		if !link.Up {
			return s.idle(ctx)
		}
		return s.runMulticast(ctx, link)
	})
}

func (s *Service) runMulticast(ctx context.Context, link service.Link) error {
	if err := s.fitMTU(link); err != nil {
		return err
	}
	conns := map[nffi.Type]*udp.Conn{}
	jobs := []func(context.Context) error{func(ctx context.Context) error {
		return s.pump(ctx, func(d gateway.Datagram) error {
			// A datagram that fails here is repaired like one lost on the air.
			if err := conns[d.Stack].Write(d.Bytes, s.settings.groups[d.Stack]); err != nil && ctx.Err() == nil {
				s.problem(sendFailed, netip.AddrPort{}, err)
			}
			return nil
		})
	}}
	for stack, group := range s.settings.groups {
		conn, err := udp.Open(udp.Config{
			Addr: udp.Port(group.Port()), Interface: link.Name, Groups: []netip.Addr{group.Addr()},
			TTL: s.settings.ttl, ReadBuffer: readBuffer,
		})
		if err != nil {
			return fmt.Errorf("group %v on %s: %w", group, link.Name, err)
		}
		defer conn.Close()
		conns[stack] = conn
		jobs = append(jobs, func(ctx context.Context) error { return s.readMulticast(ctx, stack, conn) })
	}
	s.env.Ready()
	return service.Together(ctx, jobs...)
}

func (s *Service) readMulticast(ctx context.Context, stack nffi.Type, conn *udp.Conn) error {
	context.AfterFunc(ctx, func() { conn.Close() })
	for buf := make([]byte, udp.MaxPayload); ; {
		n, from, err := conn.Read(buf)
		if err == nil {
			err = s.receive(stack, buf[:n], from)
		}
		if err != nil {
			return err
		}
	}
}

// fitMTU sets the payload MTU to the configured or default one, or less if the link needs it.
func (s *Service) fitMTU(link service.Link) error {
	return s.locked(func(n *session, _ gateway.Time) {
		room := max(link.MTU-headers, smallestMTU)
		n.gateway.SetMTU(min(s.settings.gateway.MTU, room))
		if s.mtuError = ""; s.settings.mtu > room {
			p := s.settings.mtuKey
			p.Message = fmt.Sprintf("%d does not fit %s (MTU %d): set it to %d or less", s.settings.mtu, link.Name, link.MTU, room)
			s.mtuError = p.Error()
			s.env.Log.Warn("using a smaller payload MTU", "error", s.mtuError)
		}
	})
}
