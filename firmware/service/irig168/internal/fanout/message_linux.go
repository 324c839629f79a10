package fanout

import (
	"encoding/binary"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A message holds what a message header points at. The wrappers in package unix would
// allocate it for each call. The sockets never block, so the calls are raw.
type message struct {
	vector  unix.Iovec
	peer    unix.RawSockaddrInet4
	control struct {
		header unix.Cmsghdr
		info   unix.Inet4Pktinfo
	}
}

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	header unix.Msghdr
	length uint32
}

func (m *message) describe(h *unix.Msghdr, b []byte) {
	m.vector.Base = unsafe.SliceData(b)
	m.vector.SetLen(len(b))
	*h = unix.Msghdr{
		Name: (*byte)(unsafe.Pointer(&m.peer)), Namelen: unix.SizeofSockaddrInet4,
		Iov: &m.vector, Iovlen: 1,
		Control: (*byte)(unsafe.Pointer(&m.control)),
	}
	h.SetControllen(int(unsafe.Sizeof(m.control)))
}

// port gives the peer's port as the big-endian bytes that it is.
func (m *message) port() []byte { return (*[2]byte)(unsafe.Pointer(&m.peer.Port))[:] }

func (m *message) peerAddr() netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4(m.peer.Addr), binary.BigEndian.Uint16(m.port()))
}

func (m *message) address(local [4]byte, to netip.AddrPort) {
	m.peer = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: to.Addr().As4()}
	binary.BigEndian.PutUint16(m.port(), to.Port())
	m.control.header = unix.Cmsghdr{Level: unix.IPPROTO_IP, Type: unix.IP_PKTINFO}
	m.control.header.SetLen(unix.CmsgLen(unix.SizeofInet4Pktinfo))
	m.control.info = unix.Inet4Pktinfo{Spec_dst: local}
}

func (m *message) receive(fd int, b []byte) (n int, from netip.AddrPort, local [4]byte, err error) {
	var h unix.Msghdr
	m.control.info = unix.Inet4Pktinfo{}
	m.describe(&h, b)
	size, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, uintptr(fd), uintptr(unsafe.Pointer(&h)), 0)
	if errno != 0 {
		return 0, from, local, errno
	}
	return int(size), m.peerAddr(), m.control.info.Spec_dst, nil
}

// sendMany returns how many were sent. It gives an error only if that is none.
func sendMany(fd int, headers []mmsghdr) (int, error) {
	n, _, errno := unix.RawSyscall6(unix.SYS_SENDMMSG, uintptr(fd), uintptr(unsafe.Pointer(&headers[0])), uintptr(len(headers)), 0, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}
