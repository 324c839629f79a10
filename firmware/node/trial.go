package node

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

const longestTrial = 24 * time.Hour

// A trial is a change that waits to be confirmed. On disk it is a change that is not complete, so a
// restart rolls it back, and no clock is needed.
type trial struct {
	before   *setup
	deadline time.Time
}

func newTrial(before *setup, within time.Duration) *trial {
	// The stopped services are not kept in memory.
	return &trial{&setup{file: before.file, source: before.source, fallback: before.fallback, filesDir: before.filesDir}, time.Now().Add(within)}
}

// over fires at the deadline, and never if there is no trial.
func (t *trial) over() <-chan time.Time {
	if t == nil {
		return nil
	}
	return time.After(time.Until(t.deadline))
}

func (n *Node) confirm(context.Context) (configure.Outcome, error) {
	out := configure.Outcome{Changed: []string{}, Written: []string{}, Restarted: []string{}, Stopped: []string{}, Warnings: []string{}}
	if n.trial == nil {
		return out, n.noTrial()
	}
	if err := n.commit(&out); err != nil {
		return out, err
	}
	out.Changed, n.trial = n.trial.before.file.Changes(n.setup.Load().file), nil
	n.log.Info("config confirmed")
	out.Status = n.publish()
	return out, nil
}

func (n *Node) rollBack(ctx context.Context, why string) (configure.Outcome, error) {
	if n.trial == nil {
		return configure.Outcome{}, n.noTrial()
	}
	before := n.trial.before
	n.trial = nil
	return n.revert(ctx, before, why)
}

func (n *Node) noTrial() error {
	if notice := n.configStatus().Notice; notice != "" {
		return control.Errorf(control.Refused, "no change is on trial: %s", notice)
	}
	return control.Errorf(control.Refused, "no change is on trial")
}

// standing is what jobs tell the calls that do not wait for them.
type standing struct {
	path, fallback, notice string
	deadline               time.Time // of a trial
}

func (n *Node) publish() configure.Status {
	s := &standing{path: n.path, fallback: n.setup.Load().fallback, notice: n.store.Notice()}
	if n.trial != nil {
		s.deadline = n.trial.deadline
	}
	n.standing.Store(s)
	return n.configStatus()
}

func (n *Node) configStatus() configure.Status {
	s := n.standing.Load()
	status := configure.Status{File: s.path, State: configure.Settled, Notice: cmp.Or(s.fallback, s.notice)}
	if !s.deadline.IsZero() {
		status.State, status.ConfirmWithin = configure.OnTrial, max(0, time.Until(s.deadline).Round(100*time.Millisecond).Seconds())
	} else if s.fallback != "" {
		status.State = configure.Fallback
	}
	return status
}

func (n *Node) configCheck() diag.Check {
	s := n.configStatus()
	c := diag.Check{Name: "config.state", Verdict: diag.Warn, Detail: s.Notice}
	switch {
	case s.State == configure.Fallback:
		c.Verdict, c.Advice = diag.Fail, "Correct the file and restart the node, or replace it with `fieldctl config apply` or `config set`."
	case s.State == configure.OnTrial:
		c.Detail = fmt.Sprintf("a change is on trial, and rolls back in %.0f s", s.ConfirmWithin)
		c.Advice = "Keep it with `fieldctl config confirm`, or drop it with `fieldctl config rollback`."
	case s.Notice != "":
		c.Advice = "See that `fieldctl config show` is what you want; the next change clears this."
	default:
		c.Verdict, c.Detail = diag.Pass, string(s.State)
	}
	return c
}
