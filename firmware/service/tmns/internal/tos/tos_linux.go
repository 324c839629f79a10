package tos

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Listen prepares a listening socket for Reflect and, given a name, confines it
// to that interface.
func Listen(raw syscall.RawConn, link string) error {
	return control(raw, func(fd int) error {
		// Without it, as in an emulator, Reflect finds nothing and leaves best effort.
		_ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_SAVE_SYN, 1)
		if link == "" {
			return nil
		}
		return unix.BindToDevice(fd, link)
	})
}

// Origin returns the DSCP of the packet that opened an accepted connection.
// The kernel tells it only once.
func Origin(raw syscall.RawConn) (dscp uint8) {
	var headers [256]byte // IP and TCP, with options
	size := uint32(len(headers))
	_ = raw.Control(func(fd uintptr) {
		unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.IPPROTO_TCP, unix.TCP_SAVED_SYN,
			uintptr(unsafe.Pointer(&headers)), uintptr(unsafe.Pointer(&size)), 0)
	})
	return headers[1] >> 2
}
