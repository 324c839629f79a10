//go:build !linux || portableudp

package udp

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"golang.org/x/net/ipv4"
)

// socket is the half of a Conn that uses only what every system has.
type socket struct {
	conn    *net.UDPConn
	ip      *ipv4.PacketConn
	groups  []netip.Addr
	scratch []byte // holds any datagram: systems differ in how they report a cut one
}

func beforeBind(raw syscall.RawConn, cfg Config, _ *net.Interface) error {
	if !cfg.Shared {
		return nil
	}
	var err error
	return errors.Join(raw.Control(func(fd uintptr) { err = share(fd) }), err)
}

func (s *socket) init(conn *net.UDPConn, cfg Config, link *net.Interface) error {
	s.conn, s.ip, s.groups = conn, ipv4.NewPacketConn(conn), cfg.Groups
	// Windows lacks this; it leaves Dst unset, and filters groups by itself.
	_ = s.ip.SetControlMessage(ipv4.FlagDst, true)
	errs := []error{s.ip.SetMulticastLoopback(!cfg.NoLoopback)}
	if link != nil {
		errs = append(errs, s.ip.SetMulticastInterface(link))
	}
	if cfg.TTL != 0 {
		errs = append(errs, s.ip.SetTTL(int(cfg.TTL)), s.ip.SetMulticastTTL(int(cfg.TTL)))
	}
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("set socket options: %w", err)
	}
	setBuffer(conn.SetReadBuffer, cfg.ReadBuffer)
	setBuffer(conn.SetWriteBuffer, cfg.WriteBuffer)
	for _, g := range cfg.Groups {
		if err := s.ip.JoinGroup(link, &net.UDPAddr{IP: g.AsSlice()}); err != nil {
			return fmt.Errorf("join group %s: %w", g, err)
		}
	}
	return nil
}

// setBuffer takes the largest size that is granted: macOS refuses one above
// its cap, where Linux would trim it.
func setBuffer(set func(int) error, size int) {
	for size > 0 && set(size) != nil {
		size /= 2
	}
}

func (s *socket) read(batch []Message) (int, error) {
	if s.scratch == nil {
		s.scratch = make([]byte, MaxPayload)
	}
	for {
		n, info, from, err := s.ip.ReadFrom(s.scratch)
		if err != nil {
			return 0, err
		}
		var dst netip.Addr
		if info != nil {
			dst, _ = netip.AddrFromSlice(info.Dst.To4())
		}
		if dst.IsMulticast() && !slices.Contains(s.groups, dst) {
			continue
		}
		m, peer := &batch[0], from.(*net.UDPAddr).AddrPort()
		m.Data = append(m.Data[:0], s.scratch[:min(n, cap(m.Data))]...)
		m.Addr = netip.AddrPortFrom(peer.Addr().Unmap(), peer.Port())
		m.Dst, m.Truncated = dst, n > len(m.Data)
		return 1, nil
	}
}

func (s *socket) write(batch []Message) (int, error) {
	m := &batch[0]
	if !m.Addr.Addr().Unmap().Is4() {
		return 0, errNotIPv4
	}
	if _, err := s.conn.WriteToUDPAddrPort(m.Data, m.Addr); err != nil {
		return 0, err
	}
	return 1, nil
}

func (s *socket) setTOS(tos int) error { return s.ip.SetTOS(tos) }

func (s *socket) dropped() uint32 { return 0 }

func (s *socket) close() {}

func (c *Conn) leavePoller() (close func() error, err error) { return c.Close, nil }

// doze does nothing here, where a read takes one datagram.
func doze(time.Duration) {}
