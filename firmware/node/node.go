// Package node assembles a gateway from its config: the services, their
// supervisors, the log and the control socket. It changes the config while it runs.
package node

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node/internal/keep"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// A Node is one configured gateway.
type Node struct {
	settings settings // as they were at the start; the name and the level of now are in setup
	log      *slog.Logger
	level    slog.LevelVar
	history  *history
	radio    service.Value[service.Link]
	mux      control.Mux
	started  time.Time
	setup    atomic.Pointer[setup]
	standing atomic.Pointer[standing]

	// Whatever changes the setup is a job, and Run does one at a time. Only jobs use what follows.
	jobs  chan func(context.Context)
	path  string      // of the config; empty if it has no file
	store *keep.Store // nil if it has no file
	lock  io.Closer
	trial *trial
	wiped bool // a board is about to restart
}

// New reads all of file and returns the node that it describes, or config.Problems. It starts
// nothing, so it also serves to check a file. Such a node's config cannot be changed; see Open.
func New(file *config.File, logs io.Writer) (*Node, error) {
	n := &Node{settings: readSettings(file.Root().Table("node")), history: new(history), started: time.Now(), jobs: make(chan func(context.Context))}
	n.log = slog.New(slog.NewMultiHandler(n.settings.logHandler(logs, &n.level), &historyHandler{history: n.history, level: &n.level}))
	n.setup.Store(new(setup))
	first, err := n.plan(file)
	if err != nil {
		return nil, err
	}
	n.standing.Store(new(standing))
	n.install(first)
	n.addCalls()
	return n, nil
}

// Mux returns the node's control calls, to serve on further streams.
func (n *Node) Mux() *control.Mux { return &n.mux }

// units returns the services of now, in the order of the list.
func (n *Node) units() []*unit { return n.setup.Load().units }

// name returns the node's name of now.
func (n *Node) name() string { return n.setup.Load().settings.name }

// Run runs the node until ctx ends, and returns once every service has stopped.
func (n *Node) Run(ctx context.Context) (err error) {
	if n.lock == nil {
		if n.lock, err = lockState(n.settings.stateDir); err != nil {
			return err
		}
	}
	defer n.lock.Close()
	listener, err := control.Listen(n.settings.control)
	if err != nil {
		return err
	}
	n.log.Info("started", "node", n.name(), "version", Version(), "control", n.settings.control)
	for _, w := range n.setup.Load().file.Warnings() {
		n.log.Warn("config", "warning", w.Error())
	}
	for _, u := range n.units() {
		u.start(ctx)
	}
	var wg sync.WaitGroup
	wg.Go(func() { n.serve(ctx, listener) })
	n.work(ctx)
	for _, u := range n.units() {
		<-u.stopped
	}
	wg.Wait()
	n.log.Info("stopped")
	return nil
}

func lockState(dir string) (io.Closer, error) {
	if err := disk.MkdirAll(dir); err != nil {
		return nil, fmt.Errorf("node.state_dir: %w", err)
	}
	lock, err := disk.Lock(filepath.Join(dir, lockName))
	if err != nil {
		return nil, fmt.Errorf("node.state_dir: %w: each node needs a folder of its own", err)
	}
	return lock, nil
}

func (n *Node) serve(ctx context.Context, listener net.Listener) {
	new(service.Supervisor).Run(ctx, n.log.With("service", "control"), func(ctx context.Context) (err error) {
		if listener == nil {
			if listener, err = control.Listen(n.settings.control); err != nil {
				return err
			}
		}
		defer func() { listener = nil }()
		return n.mux.Serve(ctx, listener)
	})
}

// work does the jobs until ctx ends.
func (n *Node) work(ctx context.Context) {
	n.keepIfGood(ctx)
	for {
		debug.FreeOSMemory() // loading a config is the largest thing that a node does
		select {
		case job := <-n.jobs:
			job(ctx)
		case <-n.trial.over():
			if _, err := n.rollBack(ctx, "a change was not confirmed in time, and was rolled back"); err != nil {
				n.log.Error("config", "error", err.Error())
			}
		case <-ctx.Done():
			return
		}
	}
}

// do has Run do a job, which gets Run's context. A job that has begun goes on if the caller leaves:
// it may be what stops the caller's own connection.
func do[R any](ctx context.Context, n *Node, job func(context.Context) (R, error)) (none R, _ error) {
	var result R
	done := make(chan error, 1)
	select {
	case n.jobs <- func(ctx context.Context) {
		var err error
		result, err = job(ctx)
		done <- err
	}:
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
}
