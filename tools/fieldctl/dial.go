package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node"
)

// chosen is the node that was found with no --to. A reconnection goes to it and to no other.
var chosen string

// dial connects to the node that --to names, or else to the only one that there is.
func dial(to string) (*control.Client, error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if to == "" && chosen == "" {
		var err error
		if chosen, err = onlyNode(ctx); err != nil {
			return nil, err
		}
	}
	if to == "" {
		to = chosen
	}
	if port, ok := strings.CutPrefix(to, "serial:"); ok {
		return dialSerial(ctx, port)
	}
	path, ok := strings.CutPrefix(to, "unix:")
	if !ok {
		return nil, usageError{fmt.Errorf("--to %q: write unix:PATH or serial:PORT", to)}
	}
	client, err := control.Dial(path)
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("%w: only the user who runs fieldgate can open its socket", err)
	} else if err != nil {
		if cause, ok := errors.AsType[syscall.Errno](err); ok {
			err = fmt.Errorf("no node answers at %s (%w)", path, cause)
		}
		return nil, fmt.Errorf("%w: start `fieldgate run`, attach a board, or name the node with --to", err)
	}
	return client, nil
}

// systemSocket is that of a gateway under the systemd unit.
const systemSocket = "/var/lib/fieldgate/control.sock"

// onlyNode looks at this computer's own node and at the attached boards. It asks an adapter only
// if that is all there is, and then only a single one. The system's gateway comes last.
func onlyNode(ctx context.Context) (string, error) {
	local := "unix:" + node.DefaultSocket()
	var nodes, adapters []string
	if client, err := control.Dial(node.DefaultSocket()); err == nil {
		client.Close()
		nodes = append(nodes, local)
	}
	list, _ := attachments() // without them the local node still serves
	if len(list)+len(nodes) > 1 {
		listed := slices.DeleteFunc(slices.Clone(list), func(at attachment) bool { return at.Kind != "listed" })
		if probeAll(ctx, listed, false); len(listed) > 0 {
			list = slices.DeleteFunc(listed, func(at attachment) bool { return !at.Board })
		}
	}
	for _, at := range list {
		switch at.Kind {
		case "usb":
			nodes = append(nodes, "serial:"+at.Serial)
		case "listed":
			nodes = append(nodes, at.To)
		default:
			adapters = append(adapters, at.To)
		}
	}
	if len(nodes) == 0 {
		nodes = adapters
	}
	if _, err := os.Stat(systemSocket); err == nil && len(nodes) == 0 && os.Getenv("XDG_STATE_HOME")+os.Getenv("STATE_DIRECTORY") == "" {
		nodes = []string{"unix:" + systemSocket}
	}
	switch {
	case len(nodes) == 0:
		return local, nil // whose error says what to do
	case len(nodes) > 1:
		return "", usageError{fmt.Errorf("name the node with --to, as one of %s; `fieldctl ports` says which is which", strings.Join(nodes, ", "))}
	case nodes[0] != local:
		fmt.Fprintf(os.Stderr, "using %q\n", nodes[0])
	}
	return nodes[0], nil
}
