//go:build !linux

package tap

import (
	"context"
	"errors"
)

// Run fails: only Linux has packet sockets.
func Run(context.Context, Config, []byte, func(), func(Packet) error) error {
	return errors.New("only a node on Linux can capture: use Wireshark on this computer")
}
