package bridge

import (
	"context"
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	ranges "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// readMission returns the mission that a bridge feeds from the given level, or nil.
func (s *set) readMission(e entry, kind irig168.DataType, from level) (m *ranges.Mission, id string) {
	e.Require("mission")
	id, server := e.String("mission", ""), need[*ranges.Service](s, e, "irig168")
	if server == nil {
		return nil, id
	}
	m, err := server.Mission(id, kind)
	if err != nil {
		e.Errorf("mission", "cannot be used: %v", err)
		return nil, id
	}
	if !m.Pushed() {
		e.Errorf("mission", `%q has a source of its own: give it source = "push"`, id)
	}
	e.allow(from, level{m.Classification(), fmt.Sprintf("mission %q", id)})
	return m, id
}

// countPush counts the outcome of a push to a mission.
func countPush(t *tally.Tally, err error) {
	switch err {
	case ranges.ErrNotRunning:
		t.Skip("mission_not_running")
	case irig168.ErrSampleTime:
		t.Drop("time_out_of_range", err)
	default:
		t.Done("irig168_refused", err)
	}
}

// A feed is a subscription that a bridge passes on to a side with the given level.
type feed struct {
	name   string
	client *ranges.Client
	to     level
}

// readFeed returns a feed whose client is nil after a problem.
func (s *set) readFeed(e entry, kind irig168.DataType, to level) feed {
	e.Require("client")
	f := feed{name: e.String("client", ""), to: to}
	e.allow(readLevel(e.Table, "classification", fmt.Sprintf("client %q", f.name)), to)
	server := need[*ranges.Service](s, e, "irig168")
	if server == nil {
		return f
	}
	if client, err := server.Client(f.name); err != nil {
		e.Errorf("client", "cannot be used: %v", err)
	} else if got := client.Subscription().DataType; got != kind {
		e.Errorf("client", "%q subscribes to %v: give it type = %q", f.name, got, kind.String())
	} else {
		f.client = client
	}
	return f
}

// follow passes fn each delivery that may cross, until ctx ends.
func (f feed) follow(ctx context.Context, ready func(), t *tally.Tally, fn func(*ranges.Delivery)) error {
	queue := f.client.Subscribe()
	defer queue.Close()
	ready()
	for missed := (losses{}); ; {
		d, err := queue.Next(ctx)
		if err != nil {
			return nil
		}
		missed.count(t, queue.Dropped())
		t.In()
		if err := f.to.admits(d.Classification); err != nil {
			t.Drop("classification", err)
		} else {
			fn(d)
		}
	}
}

// losses turns a queue's running total of drops into a tally's.
type losses struct{ counted uint64 }

func (l *losses) count(t *tally.Tally, total uint64) {
	t.Behind(total - l.counted)
	l.counted = total
}
