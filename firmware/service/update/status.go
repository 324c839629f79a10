package update

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/fieldgate/fieldgate/drivers/flash"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/update"
)

// A State is where a board is between two systems.
type State string

// The states.
const (
	Permanent   State = "permanent"    // the running system is the one that the board keeps
	Writing     State = "writing"      // a new system to the other slot
	Restarting  State = "restarting"   // into the other slot
	OnTrial     State = "on trial"     // the running system has yet to prove healthy
	RolledBack  State = "rolled back"  // the other slot was tried, and not kept
	SlotDamaged State = "slot damaged" // the permanent system did not start, so the other one runs
	Unavailable State = "unavailable"  // there is no card to update
)

// Status is the "update" object in the result of "status".
type Status struct {
	State State `json:"state"`
	// Reason says why the state is RolledBack or Unavailable.
	Reason  string    `json:"reason,omitempty"`
	Slot    card.Slot `json:"slot,omitempty"`
	Version string    `json:"version,omitempty"`
	// OtherVersion is that of the slot that is not running; empty if it holds no system.
	OtherVersion string       `json:"other_version,omitempty"`
	Trust        []update.Key `json:"trust,omitempty"`

	report boot.Report
}

func (u *updater) refresh() (s Status) {
	if err := u.withCard(os.O_RDONLY, func(d flash.Device, r boot.Report) error { s = u.read(d, r); return nil }); err != nil {
		s = Status{State: Unavailable, Reason: err.Error()}
	}
	u.last.Store(&s)
	return s
}

func (u *updater) read(d io.ReaderAt, r boot.Report) Status {
	running, _ := card.ReadHeader(d, r.Slot) // a slot that cannot be read has no version
	other, _ := card.ReadHeader(d, r.Slot.Other())
	s := Status{State: Permanent, Slot: r.Slot, Version: running.Version, OtherVersion: other.Version, Trust: u.trust, report: r}
	state, err := card.ReadState(d)
	switch {
	case u.restarting.Load():
		s.State = Restarting
	case r.Trial && (err != nil || state.Good != r.Slot):
		s.State = OnTrial
	case err == nil && state.Good != r.Slot:
		s.State = SlotDamaged
	case state.Trial && state.Tries > 0:
		s.State, s.Reason = RolledBack, "the boot loader found it damaged"
	case state.Trial:
		s.State, s.Reason = RolledBack, cmp.Or(u.readRecord().Reason, "it crashed, hung or lost power before it was found healthy")
	}
	return s
}

func (u *updater) Checks() []diag.Check {
	s := u.last.Load()
	c := diag.Check{Name: "update.system", Verdict: diag.Warn}
	switch s.State {
	case Unavailable:
		return nil // the board service reports a missing card
	case Permanent:
		c.Verdict, c.Detail = diag.Pass, fmt.Sprintf("%s runs from slot %s; keys trusted for updates: %d", s.Version, s.Slot, len(s.Trust))
	case Writing, Restarting:
		c.Detail, c.Advice = "the board is changing to the system in its other slot", "Wait, and keep the power on."
	case OnTrial:
		c.Detail = fmt.Sprintf("%s is on trial, and is kept once the services have been healthy for %v", s.Version, u.settle)
		c.Advice = "Wait, or go back with `fieldctl update --rollback`."
	case RolledBack:
		c.Name, c.Detail = "update.rolled_back", fmt.Sprintf("the update to %s was rolled back: %s; %s runs", s.OtherVersion, s.Reason, s.Version)
		c.Advice = "`fieldctl board crash` shows the gateway's last output if it crashed or hung. The next update clears this."
	case SlotDamaged:
		c.Detail = fmt.Sprintf("slot %s does not start, so %s runs from slot %s", s.Slot.Other(), s.Version, s.Slot)
		c.Advice = "Write it again with `fieldctl update`. If this comes back, replace the card."
	}
	return []diag.Check{c}
}
