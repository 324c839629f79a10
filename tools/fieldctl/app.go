package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// How long a node gets to answer a call, and one that may move megabytes over a serial line.
const (
	callTimeout = 60 * time.Second
	bulkTimeout = 15 * time.Minute
)

type globals struct {
	To   string `help:"The node: unix:PATH or serial:PORT. Default: the only node on this computer or attached to it." env:"FIELDGATE_TO" placeholder:"NODE"`
	JSON bool   `help:"Print JSON, one value a line." name:"json"`
}

// An app is what every command gets.
type app struct {
	globals
	ctx    context.Context // ends at Ctrl-C
	in     io.Reader
	out    io.Writer // results
	log    io.Writer // progress
	client *control.Client
}

// node connects on first use.
func (a *app) node() (*control.Client, error) {
	if a.client != nil {
		return a.client, nil
	}
	client, err := dial(a.To)
	a.client = client
	return client, err
}

func (a *app) close() {
	if a.client != nil {
		a.client.Close()
	}
}

// call makes one control call.
func call[R, P any](a *app, name string, params P) (result R, err error) {
	return callWithin[R](a, callTimeout, name, params)
}

// callWithin is call for one that may take longer than most.
func callWithin[R, P any](a *app, limit time.Duration, name string, params P) (result R, err error) {
	client, err := a.node()
	if err != nil {
		return result, err
	}
	ctx, cancel := context.WithTimeoutCause(a.ctx, limit, fmt.Errorf("%s: the node did not answer in %v", name, limit))
	defer cancel()
	return control.Call[R](ctx, client, name, params)
}

// errEnough, from the function passed to watch, ends the stream without an error.
var errEnough = errors.New("enough")

// watch follows a stream until it ends or the user interrupts.
func watch[E, P any](a *app, name string, params P, ready func(), fn func(E) error) error {
	client, err := a.node()
	if err != nil {
		return err
	}
	if err := control.Watch(a.ctx, client, name, params, ready, fn); a.ctx.Err() == nil && !errors.Is(err, errEnough) {
		return err
	}
	return nil
}

// printJSON writes v on one line.
func printJSON[T any](a *app, v T) error {
	_, err := fmt.Fprintln(a.out, display.JSON(string(control.JSON(v))))
	return err
}

// open opens a file, or standard input for "-".
func (a *app) open(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(a.in), nil
	}
	return os.Open(path)
}

func names[V any](m map[string]V) string { return strings.Join(slices.Sorted(maps.Keys(m)), ", ") }

// choose looks up the value of a flag as config does a choice.
func choose[V any](flag, text string, m map[string]V) (V, error) {
	name, err := config.Choose(text, slices.Sorted(maps.Keys(m))...)
	if err != nil {
		err = usageError{fmt.Errorf("%s %q %w", flag, text, err)}
	}
	return m[name], err
}
