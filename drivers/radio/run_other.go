//go:build !linux

package radio

import (
	"context"
	"errors"
)

// Run keeps the link up. It works only on Linux.
func Run(context.Context, Options, func(Status)) error {
	return errors.New("bringing up a network link works only on Linux")
}
