// Package node assembles a gateway from its config: the services, their
// supervisors, the log and the control socket.
package node

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// A Node is one configured gateway.
type Node struct {
	settings settings
	warnings config.Problems
	log      *slog.Logger
	history  *history
	radio    service.Value[service.Link]
	units    []*unit
	mux      control.Mux
	started  time.Time
}

// A unit is a service with its supervisor.
type unit struct {
	name       string
	service    service.Service
	log        *slog.Logger
	supervisor service.Supervisor
}

// New reads all of file and returns the node that it describes, or
// config.Problems. It starts nothing, so it also serves to check a file.
func New(file *config.File, logs io.Writer) (*Node, error) {
	root := file.Root()
	n := &Node{settings: readSettings(root.Table("node")), history: new(history), started: time.Now()}
	n.log = slog.New(slog.NewMultiHandler(n.settings.logHandler(logs), &historyHandler{history: n.history, level: n.settings.level}))
	for _, def := range services {
		if root.Has(def.Name) || def.Always {
			n.load(def, root)
		}
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	n.warnings = file.Warnings()
	n.addCalls()
	return n, nil
}

func (n *Node) load(def service.Definition, root *config.Table) {
	u := &unit{name: def.Name, log: n.log.With("service", def.Name)}
	u.service = def.Load(root, &service.Env{
		Node:     n.settings.name,
		StateDir: filepath.Join(n.settings.stateDir, def.Name),
		Log:      u.log,
		Radio:    &n.radio,
		Ready:    u.supervisor.Ready,
		Find:     n.find,
	})
	n.units = append(n.units, u)
}

func (n *Node) find(name string) service.Service {
	for _, u := range n.units {
		if u.name == name {
			return u.service
		}
	}
	return nil
}

// Mux returns the node's control calls, to serve on further streams.
func (n *Node) Mux() *control.Mux { return &n.mux }

// Run runs the node until ctx ends, and returns once every service has stopped.
func (n *Node) Run(ctx context.Context) error {
	if err := disk.MkdirAll(n.settings.stateDir); err != nil {
		return fmt.Errorf("node.state_dir: %w", err)
	}
	lock, err := disk.Lock(filepath.Join(n.settings.stateDir, "lock"))
	if err != nil {
		return fmt.Errorf("node.state_dir: %w: each node needs a folder of its own", err)
	}
	defer lock.Close()
	listener, err := control.Listen(n.settings.control)
	if err != nil {
		return err
	}
	n.log.Info("started", "node", n.settings.name, "version", Version(), "control", n.settings.control)
	for _, w := range n.warnings {
		n.log.Warn("config", "warning", w.Error())
	}

	var wg sync.WaitGroup
	for _, u := range n.units {
		wg.Go(func() { u.supervisor.Run(ctx, u.log, u.service.Run) })
	}
	new(service.Supervisor).Run(ctx, n.log.With("service", "control"), func(ctx context.Context) (err error) {
		if listener == nil {
			if listener, err = control.Listen(n.settings.control); err != nil {
				return err
			}
		}
		defer func() { listener = nil }()
		return n.mux.Serve(ctx, listener)
	})
	wg.Wait()
	n.log.Info("stopped")
	return nil
}
