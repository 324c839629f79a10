package fanout

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// A Socket is a listening socket and its lanes.
//
// They sit in an epoll set of their own, which Go's poller watches as one file. That takes one
// goroutine and one buffer for all, and spares the wake-up that the poller gets after each send.
type Socket struct {
	addr  netip.AddrPort
	lanes [256]lane // lane 0 is the listener

	epoll   int
	file    *os.File
	raw     syscall.RawConn
	poll    func(uintptr) bool
	events  [32]unix.EpollEvent
	ready   []unix.EpollEvent
	message message
	buf     [MaxDatagram]byte
}

type lane struct {
	fd    int
	open  bool
	local [4]byte // the address that the peer called; on lane 0, the latest peer
}

// Listen binds addr, which is IPv4.
func Listen(addr netip.AddrPort) (*Socket, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	err = unix.SetNonblock(epoll, true)
	s := &Socket{addr: addr, epoll: epoll, file: os.NewFile(uintptr(epoll), "epoll")}
	s.poll = func(uintptr) bool {
		n, err := unix.EpollWait(epoll, s.events[:], 0)
		s.ready = s.events[:max(n, 0)]
		return n > 0 || err != nil
	}
	if err == nil {
		s.raw, err = s.file.SyscallConn()
	}
	if err == nil {
		err = s.openLane(0, s.bindListener)
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("listen on %s: %w", addr, err)
	}
	return s, nil
}

// bindListener shares the port only once it is bound, so a second server still finds it taken.
func (s *Socket) bindListener(fd int) error {
	if err := unix.Bind(fd, sockaddr(s.addr)); err != nil {
		return err
	}
	bound, err := unix.Getsockname(fd)
	if err != nil {
		return err
	}
	s.addr = netip.AddrPortFrom(s.addr.Addr(), uint16(bound.(*unix.SockaddrInet4).Port))
	return errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, 1<<19), // every client at once
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEPORT, 1))
}

// Open gives lane id to the sender of the latest datagram.
// If that fails the lane still works, through the listener.
func (s *Socket) Open(id uint8, peer netip.AddrPort) error {
	s.Release(id)
	s.lanes[id].local = s.lanes[0].local
	return s.openLane(id, func(fd int) error {
		if err := errors.Join(
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, 2*MaxDatagram),
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEPORT, 1)); err != nil {
			return err
		}
		if err := unix.Bind(fd, &unix.SockaddrInet4{Port: int(s.addr.Port()), Addr: s.lanes[id].local}); err != nil {
			return os.NewSyscallError("bind", err)
		}
		return os.NewSyscallError("connect", unix.Connect(fd, sockaddr(peer)))
	})
}

func (s *Socket) openLane(id uint8, setUp func(fd int) error) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return os.NewSyscallError("socket", err)
	}
	if err = unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_PKTINFO, 1); err == nil {
		err = setUp(fd)
	}
	if err == nil {
		err = unix.EpollCtl(s.epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(id)})
	}
	if err != nil {
		unix.Close(fd)
		return err
	}
	s.lanes[id].fd, s.lanes[id].open = fd, true
	return nil
}

// Release closes lane id. What it has queued is still sent.
func (s *Socket) Release(id uint8) {
	if l := &s.lanes[id]; l.open {
		unix.EpollCtl(s.epoll, unix.EPOLL_CTL_DEL, l.fd, nil)
		unix.Close(l.fd)
		l.open = false
	}
}

// Send never waits: a full queue is an error. Lane 0 answers the latest datagram.
func (s *Socket) Send(id uint8, to netip.AddrPort, b []byte) error {
	l := &s.lanes[id]
	if id == 0 || !l.open {
		return s.message.send(s.lanes[0].fd, l.local, to, b)
	}
	err := sendConnected(l.fd, b)
	if err == unix.ECONNREFUSED {
		return ErrRefused
	}
	return err
}

// Wait returns when Next may have something, or at the deadline.
func (s *Socket) Wait() error {
	if err := s.raw.Read(s.poll); !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return nil
}

// Next returns what Wait found, one arrival for each lane, so that none can starve the others.
func (s *Socket) Next() (Arrival, bool) {
	for len(s.ready) > 0 {
		id := uint8(s.ready[0].Fd)
		if s.ready = s.ready[1:]; !s.lanes[id].open {
			continue
		}
		n, from, local, err := s.message.receive(s.lanes[id].fd, s.buf[:])
		if err == nil {
			s.lanes[0].local = local
			return Arrival{Data: s.buf[:n], From: from}, true
		}
		if err == unix.ECONNREFUSED && id != 0 {
			return Arrival{Refused: id}, true
		}
	}
	return Arrival{}, false
}

// SetDeadline sets when Wait returns at the latest. The zero time is never.
func (s *Socket) SetDeadline(t time.Time) { s.file.SetReadDeadline(t) }

// Addr returns the bound address.
func (s *Socket) Addr() netip.AddrPort { return s.addr }

// Close closes the listener and every lane.
func (s *Socket) Close() error {
	for id := range s.lanes {
		s.Release(uint8(id))
	}
	return s.file.Close()
}

func sockaddr(a netip.AddrPort) *unix.SockaddrInet4 {
	return &unix.SockaddrInet4{Port: int(a.Port()), Addr: a.Addr().As4()}
}
