//go:build !linux

package control

import "syscall"

// ownerOnly is unset here: a socket has no mode until it is bound.
var ownerOnly func(network, address string, c syscall.RawConn) error
