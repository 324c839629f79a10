//go:build unix

package tos

import (
	"errors"
	"syscall"
)

// Set marks what a socket sends from now on.
func Set(raw syscall.RawConn, dscp uint8) error {
	return control(raw, func(fd int) error {
		return syscall.SetsockoptInt(fd, syscall.IPPROTO_IP, syscall.IP_TOS, int(dscp)<<2)
	})
}

func control(raw syscall.RawConn, f func(fd int) error) error {
	var err error
	failed := raw.Control(func(fd uintptr) { err = f(int(fd)) })
	return errors.Join(failed, err)
}
