package jdss

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

const (
	dialTimeout   = 30 * time.Second
	firstRedial   = 250 * time.Millisecond
	slowestRedial = 15 * time.Second
)

// whileAudible calls fn for each period without radio silence. Even an idle TCP
// connection transmits, so there is none during silence.
func (s *Service) whileAudible(ctx context.Context, fn func(context.Context) error) error {
	return follow(ctx, s.silence, func(ctx context.Context, silent bool) error {
		if silent {
			return s.idle(ctx)
		}
		return fn(ctx)
	})
}

// acceptTCP serves one peer at a time. A new connection replaces the old one,
// which a peer that lost power could not close.
func (s *Service) acceptTCP(ctx context.Context) error {
	return s.whileAudible(ctx, func(ctx context.Context) error {
		l, err := net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(s.settings.listen))
		if err != nil {
			return fmt.Errorf("jdss.listen: %w", err)
		}
		defer l.Close()
		s.env.Ready()
		var newest service.Value[*net.TCPConn]
		return service.Together(ctx, func(ctx context.Context) error {
			context.AfterFunc(ctx, func() { l.Close() })
			for {
				conn, err := l.AcceptTCP()
				old, _ := newest.Get()
				if newest.Set(conn); old != nil {
					old.Close()
				}
				if err != nil {
					return err
				}
			}
		}, func(ctx context.Context) error {
			for ctx.Err() == nil {
				conn, replaced := newest.Get()
				if conn != nil {
					if err := s.runTCP(ctx, conn); err != nil {
						return err
					}
				}
				select {
				case <-replaced:
				case <-ctx.Done():
				}
			}
			return nil
		})
	})
}

// dialTCP keeps a connection to the peer.
func (s *Service) dialTCP(ctx context.Context) error {
	s.env.Ready()
	return s.whileAudible(ctx, func(ctx context.Context) error {
		dialer := net.Dialer{Timeout: dialTimeout}
		for pause := firstRedial; ; pause = min(2*pause, slowestRedial) {
			began := time.Now()
			if conn, err := dialer.DialTCP(ctx, "tcp4", netip.AddrPort{}, s.settings.connect); err == nil {
				if err := s.runTCP(ctx, conn); err != nil {
					return err
				}
				if time.Since(began) > slowestRedial {
					pause = firstRedial
				}
			} else if ctx.Err() == nil {
				s.problem(tcpFailed, s.settings.connect, err)
			}
			select {
			case <-time.After(pause):
			case <-ctx.Done():
				return nil
			}
		}
	})
}

// runTCP serves one connection. Its end is no error of the service.
func (s *Service) runTCP(ctx context.Context, conn *net.TCPConn) error {
	peer := conn.RemoteAddr().(*net.TCPAddr).AddrPort()
	s.env.Log.Info("peer connected", "peer", peer)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	err := service.Together(ctx, func(ctx context.Context) error {
		context.AfterFunc(ctx, func() { conn.Close() })
		return s.pump(ctx, func(d gateway.Datagram) error {
			if _, err := conn.Write(d.Bytes); err != nil {
				cancel(err)
			}
			return nil
		})
	}, func(context.Context) error {
		in, buf := bufio.NewReader(conn), make([]byte, nffi.HeaderSize+nffi.MaxPayload)
		for stack := s.settings.gateway.Mode.Stacks()[0]; ; {
			message, err := s.readFrame(in, buf)
			if err != nil {
				cancel(err)
				return nil
			}
			if err := s.receive(stack, message, peer); err != nil {
				return err
			}
		}
	})
	s.env.Log.Info("peer disconnected", "peer", peer, "cause", context.Cause(ctx))
	return err
}

// readFrame reads a header and its whole payload: a stream needs no segments.
func (s *Service) readFrame(in io.Reader, buf []byte) ([]byte, error) {
	if _, err := io.ReadFull(in, buf[:nffi.HeaderSize]); err != nil {
		return nil, err
	}
	h, _, err := s.settings.gateway.Layout.Decode(buf)
	if err != nil {
		return nil, err
	}
	buf = buf[:nffi.HeaderSize+int(h.Length)]
	_, err = io.ReadFull(in, buf[nffi.HeaderSize:])
	return buf, err
}
