package node

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// stopLimit is how long a service gets to stop for a change.
const stopLimit = time.Minute

// An attacher is a service that makes or serves the calls of the whole node. The Mux that
// Service.Calls gets has only the service's own.
type attacher interface{ Attach(*control.Mux) }

// An adopter is a service that takes new settings from its would-be successor, and runs on.
type adopter interface {
	Adopt(next service.Service) error
}

// An heir is a service that takes something over from the one that it is to replace. It must
// leave that one as it is, since the change may yet be refused.
type heir interface{ Inherit(old service.Service) }

// A follower is a service that needs so little of those that it finds that it may outlast them.
// One that is not configured is nil.
type follower interface {
	Outlasts(name string, old, next service.Service) bool
}

// A unit is a service with its supervisor. It runs once: a config change makes a new one.
type unit struct {
	name       string
	service    service.Service
	log        *slog.Logger
	supervisor service.Supervisor
	calls      *control.Mount
	cancel     context.CancelFunc
	stopped    chan struct{}

	mu    sync.Mutex
	peers *setup
	found map[string]*unit // the answers of Env.Find, nil too
}

// find is the unit's Env.Find.
func (u *unit) find(name string) service.Service {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.found[name] = u.peers.unit(name)
	return serviceOf(u.found[name])
}

// fits reports whether every answer that u has had from find holds in s. While s is incomplete,
// it looks only at the names in decided.
func (u *unit) fits(s *setup, decided func(name string) bool) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	for name, peer := range u.found {
		if next := s.unit(name); decided(name) && next != peer && !u.outlasts(name, peer, next) {
			return false
		}
	}
	return true
}

func (u *unit) outlasts(name string, old, next *unit) bool {
	f, ok := u.service.(follower)
	return ok && f.Outlasts(name, serviceOf(old), serviceOf(next))
}

func serviceOf(u *unit) service.Service {
	if u == nil {
		return nil
	}
	return u.service
}

func (u *unit) join(s *setup) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.peers = s
	for name := range u.found {
		u.found[name] = s.unit(name)
	}
}

func (u *unit) mount(m *control.Mux) {
	if a, ok := u.service.(attacher); ok {
		a.Attach(m)
	}
	own := new(control.Mux)
	u.service.Calls(own)
	u.calls = m.Mount(own)
}

func (u *unit) start(ctx context.Context) {
	ctx, u.cancel = context.WithCancel(ctx)
	go func() {
		defer close(u.stopped)
		u.supervisor.Run(ctx, u.log, u.service.Run)
	}()
}

// stop ends the process if the service hangs, since a successor would share its files. The next
// start undoes the change.
func (u *unit) stop(why string) {
	u.calls.Suspend(control.Errorf(control.Unavailable, "%s %s", u.name, why))
	u.cancel()
	select {
	case <-u.stopped:
	case <-time.After(stopLimit):
		debug.SetTraceback("all")
		panic(fmt.Sprintf("the service %s did not stop in %v", u.name, stopLimit))
	}
}

// check reports whether the service stays up.
func (u *unit) check() diag.Check {
	h := u.supervisor.Health()
	c := diag.Check{Name: u.name + ".service", Verdict: diag.Pass, Detail: string(h.State)}
	if h.Restarts == 0 {
		return c
	}
	c.Verdict, c.Advice = diag.Warn, "Remove the cause in the last error; `fieldctl logs` shows what led to it."
	c.Detail = fmt.Sprintf("%s after %d failures; the last: %s", h.State, h.Restarts, h.LastError)
	if h.State != service.Running {
		c.Verdict = diag.Fail
	}
	return c
}
