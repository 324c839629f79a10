//go:build !portableudp

package udp

import (
	"encoding/binary"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

// mmsghdr is the kernel's struct of the same name.
type mmsghdr struct {
	unix.Msghdr
	length uint32
}

// A slot is the memory that one mmsghdr points to.
type slot struct {
	iov  unix.Iovec
	peer unix.RawSockaddrInet4
	info struct { // the only control message that the socket asks for
		unix.Cmsghdr
		unix.Inet4Pktinfo
	}
}

// A transfer is the state of recvmmsg or sendmmsg, kept from call to call so
// that nothing is allocated.
type transfer struct {
	trap    uintptr
	headers []mmsghdr
	slots   []slot
	attempt func(fd uintptr) (done bool) // t.call, bound once

	count int // messages offered, then messages moved
	errno unix.Errno
}

func (t *transfer) init(trap uintptr) {
	t.trap = trap
	t.attempt = t.call
}

// reserve makes room for n messages.
func (t *transfer) reserve(n int) {
	if n <= len(t.headers) {
		return
	}
	n = min(max(n, 2*len(t.headers)), MaxBatch)
	t.headers, t.slots = make([]mmsghdr, n), make([]slot, n)
	for i := range t.headers {
		h, s := &t.headers[i], &t.slots[i]
		h.Name, h.Namelen = (*byte)(unsafe.Pointer(&s.peer)), unix.SizeofSockaddrInet4
		h.Iov, h.Iovlen = &s.iov, 1
	}
}

// call makes the system call. It returns false to wait in the poller.
func (t *transfer) call(fd uintptr) bool {
	for {
		n, _, errno := unix.Syscall6(t.trap, fd, uintptr(unsafe.Pointer(&t.headers[0])), uintptr(t.count), 0, 0, 0)
		switch errno {
		case unix.EINTR:
		case unix.EAGAIN:
			return false
		default:
			t.count, t.errno = int(n), errno
			return true
		}
	}
}

// result combines the poller's error with the system call's.
func (t *transfer) result(err error) (int, error) {
	switch {
	case err != nil:
		return 0, err
	case t.errno != 0:
		return 0, t.errno
	}
	return t.count, nil
}

// port returns the bytes of the peer's port, which are in network order.
func (s *slot) port() []byte { return (*[2]byte)(unsafe.Pointer(&s.peer.Port))[:] }

func (s *socket) read(batch []Message) (int, error) {
	t := &s.rx
	t.reserve(len(batch))
	for i := range batch {
		h, sl := &t.headers[i], &t.slots[i]
		sl.iov.Base = unsafe.SliceData(batch[i].Data)
		sl.iov.SetLen(cap(batch[i].Data))
		h.Control = (*byte)(unsafe.Pointer(&sl.info))
		h.SetControllen(int(unsafe.Sizeof(sl.info)))
	}
	t.count = len(batch)
	n, err := t.result(s.raw.Read(t.attempt))
	for i := range n {
		h, sl, m := &t.headers[i], &t.slots[i], &batch[i]
		m.Data = m.Data[:h.length]
		m.Addr = netip.AddrPortFrom(netip.AddrFrom4(sl.peer.Addr), binary.BigEndian.Uint16(sl.port()))
		m.Dst = netip.AddrFrom4(sl.info.Addr)
		m.Truncated = h.Flags&unix.MSG_TRUNC != 0
	}
	return n, err
}

// write sends a leading part of batch, or fails on its first message.
func (s *socket) write(batch []Message) (int, error) {
	t := &s.tx
	t.reserve(len(batch))
	t.count = 0
	for i := range batch {
		m, sl := &batch[i], &t.slots[i]
		ip := m.Addr.Addr().Unmap()
		if !ip.Is4() {
			break
		}
		sl.peer.Family, sl.peer.Addr = unix.AF_INET, ip.As4()
		binary.BigEndian.PutUint16(sl.port(), m.Addr.Port())
		sl.iov.Base = unsafe.SliceData(m.Data)
		sl.iov.SetLen(len(m.Data))
		t.count++
	}
	if t.count == 0 {
		return 0, errNotIPv4
	}
	return t.result(s.raw.Write(t.attempt))
}
