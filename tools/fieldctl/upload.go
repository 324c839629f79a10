package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/upload"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// reconnectPatience is how long a transfer waits for a cable to be put back or a board to boot.
const reconnectPatience = 3 * time.Minute

// sendFile uploads size bytes of r, through lost connections, and returns the sum that names them on the node.
func sendFile(a *app, label string, r io.ReaderAt, size int64) (upload.Sum, error) {
	file, err := upload.Describe(r, size)
	if err != nil {
		return file.Sum, err
	}
	client, err := a.node()
	if err != nil {
		return file.Sum, err
	}
	label = display.Text(label)
	bar := progressbar.DefaultBytesSilent(size)
	if term.IsTerminal(int(os.Stderr.Fd())) && size > 0 {
		bar = progressbar.DefaultBytes(size, label)
	}
	defer bar.Exit()
	for {
		first := true
		err := upload.Send(a.ctx, client, file, r, func(held int64) {
			if first && held > 0 {
				fmt.Fprintf(a.log, "%s: resuming at %d of %d bytes\n", label, held, size)
			} else if first {
				fmt.Fprintf(a.log, "%s: sending %d bytes\n", label, size)
			}
			first = false
			_ = bar.Set64(held) // it is only a picture
		})
		if _, answered := errors.AsType[*control.Error](err); err == nil || answered || a.ctx.Err() != nil {
			return file.Sum, err
		}
		fmt.Fprintf(a.log, "%s: %s; waiting for the node\n", label, display.Text(err.Error()))
		if client, err = a.reconnect(); err != nil {
			return file.Sum, fmt.Errorf("%w: run the command again, and it goes on where it stopped", err)
		}
	}
}

// reconnect drops the connection and makes a new one, waiting for a node that is away.
func (a *app) reconnect() (*control.Client, error) {
	a.close()
	a.client = nil
	for deadline := time.Now().Add(reconnectPatience); ; {
		select {
		case <-time.After(250 * time.Millisecond):
		case <-a.ctx.Done():
			return nil, a.ctx.Err()
		}
		client, err := a.node()
		if _, answered := errors.AsType[*control.Error](err); err == nil || answered || time.Now().After(deadline) {
			return client, err
		}
	}
}
