//go:build !linux

package fanout

import (
	"errors"
	"net"
	"net/netip"
	"time"
)

// A Socket is one socket that every lane shares.
type Socket struct {
	conn    *net.UDPConn
	failed  Failed
	arrival Arrival
	pending bool
	buf     [MaxDatagram]byte
}

// Listen binds addr, which is IPv4.
func Listen(addr netip.AddrPort, failed Failed) (*Socket, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(addr))
	if err != nil {
		return nil, err
	}
	return &Socket{conn: conn, failed: failed}, nil
}

// Open does nothing: lanes have no state here.
func (s *Socket) Open(uint8, netip.AddrPort) error { return nil }

// Release does nothing: lanes have no state here.
func (s *Socket) Release(uint8) {}

// Send sends one datagram.
func (s *Socket) Send(id uint8, to netip.AddrPort, b []byte) {
	if _, err := s.conn.WriteToUDPAddrPort(b, to); err != nil {
		s.failed(id, to, err)
	}
}

// Flush does nothing: Send has sent.
func (s *Socket) Flush() {}

// Wait returns when Next may have something, or at the deadline.
func (s *Socket) Wait() error {
	n, from, err := s.conn.ReadFromUDPAddrPort(s.buf[:])
	if errors.Is(err, net.ErrClosed) {
		return err
	}
	s.arrival, s.pending = Arrival{Data: s.buf[:max(n, 0)], From: from}, err == nil
	return nil
}

// Next returns what Wait found.
func (s *Socket) Next() (a Arrival, ok bool) {
	ok, s.pending = s.pending, false
	return s.arrival, ok
}

// SetDeadline sets when Wait returns at the latest. The zero time is never.
func (s *Socket) SetDeadline(t time.Time) { s.conn.SetReadDeadline(t) }

// Addr returns the bound address.
func (s *Socket) Addr() netip.AddrPort {
	a := s.conn.LocalAddr().(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
}

// Close closes the socket.
func (s *Socket) Close() error { return s.conn.Close() }
