// Package bridge joins a node's services: it carries data from one protocol to
// another, through the services' Go interfaces alone.
package bridge

import (
	"context"
	"slices"
	"sync"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Definition is the entry in the node's list, after every service that it joins.
// It is always loaded: [tak] alone turns a bridge on, and units that a removed
// bridge had identified must be deleted.
var Definition = service.Definition{Name: "bridge", Always: true, Load: load}

// maxBridges bounds the directions of one node, each of which has a queue.
const maxBridges = 128

// A direction is one way across a bridge.
type direction struct {
	name  string
	tally *tally.Tally
	task  *task
}

// A task runs one or more directions, under a supervisor of its own.
type task struct {
	name string
	// run calls ready once it misses nothing.
	run        func(ctx context.Context, ready func()) error
	supervisor service.Supervisor
}

// A set is a node's bridges.
type set struct {
	env        *service.Env
	levels     levels
	force      *force.Force // nil without JDSS
	forceUsed  bool
	directions []direction
	tasks      []*task

	crossed *crossed // what the TmNS tunnels share
	health  *health  // nil unless asked for
}

func load(root *config.Table, env *service.Env) service.Service {
	t := root.Table("bridge")
	s := &set{env: env, levels: readLevels(t.Table("classification")), crossed: newCrossed()}
	messages := tally.New(env.Log)
	if gateway, ok := env.Find("jdss").(force.Gateway); ok {
		s.force = force.New(gateway, messages)
	}
	one := func(key string, read func(entry)) {
		if t.Has(key) {
			read(entry{t.Table(key), t, key})
		}
	}
	many := func(key string, read func(entry)) {
		for _, table := range t.Tables(key) {
			read(entry{table, t, key})
		}
	}
	if root.Has("tak") {
		s.readTAK(entry{root.Table("tak"), root, "tak"})
	}
	one("gnss_to_jdss", func(e entry) { s.readGNSS(e, root) })
	many("jdss_to_irig168", s.readTracksOut)
	many("irig168_to_jdss", s.readTrackIn)
	one("health_to_mib", s.readHealth)
	one("mib_to_tmns", s.readMonitor)
	many("tmns_to_irig168", s.readTunnelOut)
	many("irig168_to_tmns", s.readTunnelIn)
	if s.forceUsed {
		shared := s.add("jdss_messages")
		s.directions = append(s.directions, direction{shared.name, messages, shared})
		shared.run = func(ctx context.Context, ready func()) error {
			ready()
			return s.force.Run(ctx)
		}
	}
	return s
}

// An entry is one bridge's table, and where the file has it.
type entry struct {
	*config.Table
	parent *config.Table
	key    string
}

// refuse records a problem with the bridge as a whole.
func (e entry) refuse(format string, args ...any) { e.parent.Errorf(e.key, format, args...) }

// need returns a service that the bridge cannot do without, or the zero T.
func need[T service.Service](s *set, e entry, name string) T {
	found, ok := s.env.Find(name).(T)
	if !ok {
		e.refuse("needs the table [%s]", name)
	}
	return found
}

func (s *set) needForce(e entry) bool {
	if s.forceUsed = s.force != nil; !s.forceUsed {
		e.refuse("needs the table [jdss]")
	}
	return s.forceUsed
}

// add makes a task, whose run the caller sets.
func (s *set) add(name string) *task {
	s.tasks = append(s.tasks, &task{name: name})
	return s.tasks[len(s.tasks)-1]
}

// count adds a direction to a task.
func (s *set) count(e entry, t *task, name string) *tally.Tally {
	if slices.ContainsFunc(s.directions, func(d direction) bool { return d.name == name }) {
		e.refuse("has the bridge %q twice: keep one", name)
	} else if len(s.directions) == maxBridges {
		e.refuse("is one too many: a node has at most %d bridges", maxBridges)
	}
	d := direction{name, tally.New(s.env.Log.With("bridge", name)), t}
	s.directions = append(s.directions, d)
	return d.tally
}

// oneWay adds a task with one direction, named for the entry and, if there can be several, for which.
func (s *set) oneWay(e entry, which string) (*task, *tally.Tally) {
	name := e.key
	if which != "" {
		name += "." + which
	}
	t := s.add(name)
	return t, s.count(e, t, name)
}

// Run starts the tasks in order, so that a later one sees what an earlier one sets up.
func (s *set) Run(ctx context.Context) error {
	var wg sync.WaitGroup
	defer wg.Wait()
	for _, t := range s.tasks {
		tried := make(chan struct{})
		done := sync.OnceFunc(func() { close(tried) })
		wg.Go(func() {
			t.supervisor.Run(ctx, s.env.Log.With("bridge", t.name), func(ctx context.Context) error {
				defer done()
				return t.run(ctx, func() { t.supervisor.Ready(); done() })
			})
		})
		<-tried
	}
	if s.env.Ready(); s.force != nil && !s.forceUsed {
		s.force.Retire(ctx)
	}
	<-ctx.Done()
	return nil
}
