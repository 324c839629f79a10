// Package irig168 serves missions to other ranges over IRIG 168, and subscribes to theirs.
//
// Bridges put data in through [Service.Mission] and take it out through [Service.Client].
// Both stay valid across restarts of Run, and neither waits for the network.
package irig168

import (
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// Definition is the service's entry in a node's list.
var Definition = service.Definition{
	Name: "irig168",
	Load: func(root *config.Table, env *service.Env) service.Service { return load(root.Table("irig168"), env) },
}

// stopGrace is how long a stopping service waits for its peers' closing statistics.
const stopGrace = 2500 * time.Millisecond

// A Service is a node's IRIG 168 server and its standing clients.
type Service struct {
	env        *service.Env
	listen     netip.AddrPort // unset if the node only subscribes
	protocol   irig168.ServerConfig
	timeSource irig168.TimeSource // 0 to follow the clock's state
	missions   []*Mission
	users      map[string]*user
	clients    []*Client
	problems   service.Problems

	mu      sync.Mutex // guards what follows, and every mission's state
	server  *server    // nil between runs
	rejects rejectLog
	ended   []SessionStatus // the latest, oldest first
}

// Run serves and subscribes until ctx ends, then terminates every session.
func (s *Service) Run(ctx context.Context) error {
	tasks := []func(context.Context) error{s.serve}
	for _, m := range s.missions {
		if m.relay != nil {
			tasks = append(tasks, m.runRelay)
		}
	}
	for _, c := range s.clients {
		tasks = append(tasks, c.run)
	}
	return service.Together(ctx, tasks...)
}

// Mission returns the part of mission id that carries data type d.
// If the mission has only one, d may be 0.
func (s *Service) Mission(id string, d irig168.DataType) (*Mission, error) {
	var found *Mission
	for _, m := range s.missions {
		if m.id != id || d != 0 && m.dataType != d {
			continue
		}
		if found != nil {
			return nil, fmt.Errorf("mission %.60q has several data types: name one", id)
		}
		found = m
	}
	switch {
	case found != nil:
		return found, nil
	case d != 0:
		return nil, fmt.Errorf("no [[irig168.mission]] has id %.60q and type %s", id, d)
	}
	return nil, fmt.Errorf("no [[irig168.mission]] has id %.60q", id)
}

// Client returns the standing client called name.
func (s *Service) Client(name string) (*Client, error) {
	for _, c := range s.clients {
		if c.name == name {
			return c, nil
		}
	}
	return nil, fmt.Errorf("no [[irig168.client]] has name %.60q", name)
}

// currentTimeSource claims UTC only while the system clock is trusted.
func (s *Service) currentTimeSource() irig168.TimeSource {
	switch {
	case s.timeSource != 0:
		return s.timeSource
	case clock.Status().Trusted:
		return irig168.TimeUTC
	}
	return irig168.TimeComputerClock
}

// pause waits for d, and reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
