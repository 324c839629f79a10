//go:build !linux

package serial

import (
	"errors"
	"os"
)

// Open opens a port. It works only on Linux.
func Open(string, int) (*os.File, error) {
	return nil, errors.New("the gateway's serial ports work only on Linux")
}
