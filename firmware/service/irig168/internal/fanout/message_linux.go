package fanout

import (
	"encoding/binary"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A message holds the arguments of sendmsg and recvmsg, whose wrappers in package unix allocate.
// The sockets never block, so the calls are raw.
type message struct {
	header  unix.Msghdr
	vector  unix.Iovec
	peer    unix.RawSockaddrInet4
	control struct {
		header unix.Cmsghdr
		info   unix.Inet4Pktinfo
	}
}

func (m *message) call(trap uintptr, fd int, b []byte) (int, error) {
	m.vector.Base = unsafe.SliceData(b)
	m.vector.SetLen(len(b))
	m.header = unix.Msghdr{
		Name: (*byte)(unsafe.Pointer(&m.peer)), Namelen: unix.SizeofSockaddrInet4,
		Iov: &m.vector, Iovlen: 1,
		Control: (*byte)(unsafe.Pointer(&m.control)),
	}
	m.header.SetControllen(int(unsafe.Sizeof(m.control)))
	n, _, errno := unix.RawSyscall(trap, uintptr(fd), uintptr(unsafe.Pointer(&m.header)), 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

// port gives the peer's port as the big-endian bytes that it is.
func (m *message) port() []byte { return (*[2]byte)(unsafe.Pointer(&m.peer.Port))[:] }

func (m *message) receive(fd int, b []byte) (n int, from netip.AddrPort, local [4]byte, err error) {
	m.control.info = unix.Inet4Pktinfo{}
	n, err = m.call(unix.SYS_RECVMSG, fd, b)
	from = netip.AddrPortFrom(netip.AddrFrom4(m.peer.Addr), binary.BigEndian.Uint16(m.port()))
	return n, from, m.control.info.Spec_dst, err
}

func (m *message) send(fd int, local [4]byte, to netip.AddrPort, b []byte) error {
	m.peer = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: to.Addr().As4()}
	binary.BigEndian.PutUint16(m.port(), to.Port())
	m.control.header = unix.Cmsghdr{Level: unix.IPPROTO_IP, Type: unix.IP_PKTINFO}
	m.control.header.SetLen(unix.CmsgLen(unix.SizeofInet4Pktinfo))
	m.control.info = unix.Inet4Pktinfo{Spec_dst: local}
	_, err := m.call(unix.SYS_SENDMSG, fd, b)
	return err
}

func sendConnected(fd int, b []byte) error {
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, uintptr(fd), uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)), 0, 0, 0)
	if errno != 0 {
		return errno
	}
	return nil
}
