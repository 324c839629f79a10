package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node"
)

// dial connects to the node that --to names.
func dial(to string) (*control.Client, error) {
	if to == "" {
		to = "unix:" + node.DefaultSocket()
	}
	if port, ok := strings.CutPrefix(to, "serial:"); ok {
		return dialSerial(port)
	}
	path, ok := strings.CutPrefix(to, "unix:")
	if !ok {
		return nil, usageError{fmt.Errorf("--to %q: write unix:PATH or serial:PORT", to)}
	}
	client, err := control.Dial(path)
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("%w: only the user who runs fieldgate can open its socket", err)
	} else if err != nil {
		return nil, fmt.Errorf("%w: start `fieldgate run`, or name the node with --to", err)
	}
	return client, nil
}
