package jdss

import (
	"context"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// pump writes what the gateway has to send, until ctx ends or write fails. The
// gateway's link is up for just that long. Only the pump calls Poll, so a
// datagram stays valid while it is written outside the lock.
func (s *Service) pump(ctx context.Context, write func(gateway.Datagram) error) error {
	setLink := func(up bool) error {
		return s.locked(func(n *session, now gateway.Time) { n.gateway.SetLink(now, up) })
	}
	if err := setLink(true); err != nil {
		return err
	}
	defer setLink(false)

	timer := time.NewTimer(jdssiem.Never)
	defer timer.Stop()
	for ctx.Err() == nil {
		var d gateway.Datagram
		var next time.Duration
		if err := s.locked(func(n *session, now gateway.Time) { d, next = n.gateway.Poll(now) }); err != nil {
			return err
		}
		if d.Bytes != nil {
			if err := write(d); err != nil {
				return err
			}
			continue
		}
		if timer.Stop(); next != jdssiem.Never {
			timer.Reset(next - s.now().Mono)
		}
		select {
		case <-timer.C:
		case <-s.wake:
		case <-ctx.Done():
		}
	}
	return nil
}

func (s *Service) receive(on nffi.Type, datagram []byte, from netip.AddrPort) error {
	return s.use(func(n *session, now gateway.Time) {
		n.from = from
		n.gateway.Receive(now, on, datagram)
		n.from = netip.AddrPort{}
	})
}

// idle stands in for a transport that has nothing to open.
func (s *Service) idle(ctx context.Context) error {
	s.env.Ready()
	<-ctx.Done()
	return nil
}

// follow runs fn for each value that v takes, ending fn's context at the next.
// It returns when ctx ends, or when fn does by itself.
func follow[T comparable](ctx context.Context, v *service.Value[T], fn func(context.Context, T) error) error {
	for ctx.Err() == nil {
		value, changed := v.Get()
		same, cancel := context.WithCancel(ctx)
		go func() {
			select {
			case <-changed:
				cancel()
			case <-same.Done():
			}
		}()
		err := fn(same, value)
		endedEarly := same.Err() == nil
		if cancel(); endedEarly {
			return err
		}
	}
	return nil
}
