package control

import (
	"errors"
	"syscall"
)

// ownerOnly sets the mode before bind, so the socket is never open to others.
func ownerOnly(_, _ string, c syscall.RawConn) error {
	var chmod error
	err := c.Control(func(fd uintptr) { chmod = syscall.Fchmod(int(fd), 0o600) })
	return errors.Join(err, chmod)
}
