package update

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/flash"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// startAllowance is how long the services of a system on trial have to become healthy.
const startAllowance = 90 * time.Second

// vitalChecks are those that a bad system can fail while all its services run. Any other check
// is about the world outside, such as a radio that is absent, and says nothing of the system.
var vitalChecks = []string{"board.storage", "board.config", "config.", "radio.driver"}

// health is how the node is, by the name of a service or a check.
type health struct {
	faults   map[string]string
	restarts map[string]int
}

func (u *updater) examine(ctx context.Context) (health, error) {
	near, far := net.Pipe()
	go u.node.ServeConn(ctx, far)
	client := control.NewClient(near)
	defer client.Close()
	status, err := control.Call[struct{ Services map[string]service.Health }](ctx, client, "status", control.None{})
	if err != nil {
		return health{}, err
	}
	h := health{map[string]string{}, map[string]int{}}
	for name, s := range status.Services {
		if h.restarts[name] = s.Restarts; s.State != service.Running {
			h.faults[name] = fmt.Sprintf("the service %s does not run: %s", name, cmp.Or(s.LastError, "it is still "+string(s.State)))
		}
	}
	report, err := control.Call[struct{ Checks []diag.Check }](ctx, client, "diag", control.None{})
	for _, c := range report.Checks {
		if c.Verdict == diag.Fail && slices.ContainsFunc(vitalChecks, func(name string) bool { return strings.HasPrefix(c.Name, name) }) {
			h.faults[c.Name] = c.Detail
		}
	}
	return h, err
}

// fault returns the first thing wrong with h that is not excused, or "". before is the last look.
func (h health) fault(before health, excused []string) string {
	for name, n := range h.restarts {
		if n > before.restarts[name] && h.faults[name] == "" {
			h.faults[name] = "the service " + name + " keeps failing"
		}
	}
	for _, name := range slices.Sorted(maps.Keys(h.faults)) {
		if !slices.Contains(excused, name) {
			return h.faults[name]
		}
	}
	return ""
}

// judge keeps the running system once it has been healthy for u.settle without a break.
func (u *updater) judge(ctx context.Context) error {
	excused, began := u.readRecord().Excused, time.Now()
	var before health
	for well := began; ; {
		now, err := u.examine(ctx)
		if err != nil {
			return err
		}
		switch fault := now.fault(before, excused); {
		case fault != "" && time.Since(began) >= startAllowance:
			return u.change(func(d flash.Device, s Status) error { return u.giveUp(d, s, fault) })
		case fault != "":
			well = time.Now()
		case time.Since(well) >= u.settle:
			return u.change(func(d flash.Device, s Status) error {
				u.env.Log.Info("the update is kept", "version", s.Version)
				return card.WriteState(d, card.State{Good: s.Slot})
			})
		}
		before = now
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return nil
		}
	}
}

// giveUp ends the trial of the running system, and restarts the board into the other.
func (u *updater) giveUp(d card.Disk, s Status, reason string) error {
	u.env.Log.Warn("rolling back", "version", s.Version, "reason", reason)
	if err := u.writeRecord(record{Reason: reason}); err != nil {
		u.env.Log.Warn("the reason cannot be kept", "error", err)
	}
	if err := card.WriteState(d, card.State{Good: s.Slot.Other(), Trial: true}); err != nil {
		return err
	}
	u.restart()
	return nil
}

// prepare notes what is wrong before a trial, so that a fault outside the system, such as a missing
// serial port, does not make a board refuse every update.
func (u *updater) prepare(ctx context.Context) error {
	h, err := u.examine(ctx)
	if err != nil {
		return err
	}
	return u.writeRecord(record{Excused: slices.Sorted(maps.Keys(h.faults))})
}
