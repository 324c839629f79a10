// Package tos sets and learns the DiffServ code point of TCP connections.
package tos

import (
	"net"
	"syscall"
)

// Dialer returns a dialer whose connections are marked from their first packet.
func Dialer(dscp uint8) *net.Dialer {
	return &net.Dialer{Control: func(_, _ string, raw syscall.RawConn) error { return Set(raw, dscp) }}
}

// Reflect marks an accepted connection as its client did.
func Reflect(conn *net.TCPConn) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	return Set(raw, Origin(raw))
}
