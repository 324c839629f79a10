//go:build unix && (!linux || portableudp)

package udp

import (
	"errors"

	"golang.org/x/sys/unix"
)

// share lets other sockets bind the same port. The BSDs need both options.
func share(fd uintptr) error {
	return errors.Join(
		unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEPORT, 1))
}
