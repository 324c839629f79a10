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
	lanes [trunk + 1]lane // lane 0 is the listener

	batch     batch
	cloggedAt time.Time // when the trunk was last full
	failed    Failed

	epoll   int
	file    *os.File
	raw     syscall.RawConn
	poll    func(uintptr) bool
	events  [32]unix.EpollEvent
	ready   []unix.EpollEvent
	message message
	buf     [MaxDatagram]byte
}

// trunk is the index of the socket that sends batches. It is not the listener, which must
// be able to answer while the trunk is full. The kernel gives each a share of new peers.
const trunk = 256

type lane struct {
	fd    int
	open  bool
	local [4]byte // the address that the peer called; on lane 0, the latest peer
}

// Listen binds addr, which is IPv4.
func Listen(addr netip.AddrPort, failed Failed) (*Socket, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	err = unix.SetNonblock(epoll, true)
	s := &Socket{addr: addr, failed: failed, epoll: epoll, file: os.NewFile(uintptr(epoll), "epoll")}
	s.batch.arena = make([]byte, 0, arenaSize)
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
	if err == nil {
		err = s.openLane(trunk, func(fd int) error { return join(fd, sockaddr(s.addr)) })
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
	return share(fd)
}

// readBuffer has room for every client calling at once. A lane needs it too:
// between its bind and its connect, the kernel gives it other peers' datagrams.
const readBuffer = 1 << 18

func share(fd int) error {
	return errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, readBuffer),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEPORT, 1))
}

// join binds one more socket to the listener's port.
func join(fd int, addr *unix.SockaddrInet4) error {
	if err := share(fd); err != nil {
		return err
	}
	return os.NewSyscallError("bind", unix.Bind(fd, addr))
}

// Open gives lane id to the sender of the latest datagram.
// If that fails the lane still works, but shares its queue.
func (s *Socket) Open(id uint8, peer netip.AddrPort) error {
	s.closeLane(int(id))
	s.lanes[id].local = s.lanes[0].local
	return s.openLane(int(id), func(fd int) error {
		if err := join(fd, &unix.SockaddrInet4{Port: int(s.addr.Port()), Addr: s.lanes[id].local}); err != nil {
			return err
		}
		return os.NewSyscallError("connect", unix.Connect(fd, sockaddr(peer)))
	})
}

func (s *Socket) openLane(id int, setUp func(fd int) error) error {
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

// Release flushes, and closes lane id.
func (s *Socket) Release(id uint8) {
	s.Flush()
	s.closeLane(int(id))
}

func (s *Socket) closeLane(id int) {
	if l := &s.lanes[id]; l.open {
		unix.EpollCtl(s.epoll, unix.EPOLL_CTL_DEL, l.fd, nil)
		unix.Close(l.fd)
		l.open = false
	}
}

// Wait returns when Next may have something, or at the deadline.
func (s *Socket) Wait() error {
	if err := s.raw.Read(s.poll); !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	s.poll(0) // a caller whose deadlines are always past must still hear its peers
	return nil
}

// Next returns what Wait found, one arrival for each lane, so that none can starve the others.
func (s *Socket) Next() (Arrival, bool) {
	for len(s.ready) > 0 {
		id := s.ready[0].Fd
		if s.ready = s.ready[1:]; !s.lanes[id].open {
			continue
		}
		n, from, local, err := s.message.receive(s.lanes[id].fd, s.buf[:])
		if err == nil {
			s.lanes[0].local = local
			return Arrival{Data: s.buf[:n], From: from}, true
		}
		if err == unix.ECONNREFUSED && id != 0 && id != trunk {
			return Arrival{Refused: uint8(id)}, true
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
		s.closeLane(id)
	}
	return s.file.Close()
}

func sockaddr(a netip.AddrPort) *unix.SockaddrInet4 {
	return &unix.SockaddrInet4{Port: int(a.Port()), Addr: a.Addr().As4()}
}
