package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	updater "github.com/fieldgate/fieldgate/firmware/service/update"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	register("update", "Give a board a new system, or go back to the one before.", &updateCmd{})
}

const (
	// installPatience is long enough for the slowest card to take a whole slot.
	installPatience = 10 * time.Minute
	// trialPatience covers the board's own limit on a trial, and the boots around it.
	trialPatience = 20 * time.Minute
)

type updateCmd struct {
	Bundle   string `arg:"" optional:"" help:"A file from \"make bundle\"."`
	Rollback bool   `help:"Go back to the system in the other slot."`
	NoWait   bool   `help:"Return once the board restarts, without waiting for its verdict."`
}

func (c *updateCmd) Run(a *app) error {
	if c.Rollback == (c.Bundle != "") {
		return usageError{errors.New("give either a bundle or --rollback")}
	}
	to, err := c.start(a)
	_, answered := errors.AsType[*control.Error](err)
	switch {
	case err == nil:
		fmt.Fprintf(a.log, "restarting into %s, in slot %s\n", display.Text(to.Version), display.Text(string(to.Slot)))
	case answered || to.Slot == "":
		return err
	case c.NoWait || a.ctx.Err() != nil:
		return fmt.Errorf("%w: %s", err, boardDecides)
	default: // the board may have done it all the same
		fmt.Fprintf(a.log, "%s; waiting for the board\n", display.Text(err.Error()))
	}
	status := updater.Status{State: updater.Restarting, Slot: to.Slot, Version: to.Version}
	if !c.NoWait {
		if status, err = awaitVerdict(a); err != nil {
			return fmt.Errorf("%w: %s", err, boardDecides)
		}
		if status.State == updater.RolledBack && status.Slot != to.Slot && status.OtherVersion == to.Version {
			err = fmt.Errorf("%s was rolled back: %s; the board runs %s", to.Version, status.Reason, status.Version)
		} else if status.Slot != to.Slot {
			err = fmt.Errorf("the board was interrupted, and still runs %s: run the command again", status.Version)
		}
	}
	if a.JSON {
		return errors.Join(printJSON(a, status), err)
	} else if err == nil && !c.NoWait {
		_, err = fmt.Fprintln(a.out, display.Text(fmt.Sprintf("%s runs from slot %s, and is kept", status.Version, status.Slot)))
	}
	return err
}

const boardDecides = "the board starts either its old system or all of the new one, and `fieldctl status` shows which"

// start asks the board to change systems. Once it has asked, it returns to what, even with an error.
func (c *updateCmd) start(a *app) (to updater.Switch, err error) {
	var bundle []byte
	if !c.Rollback {
		if bundle, err = readBundle(a, c.Bundle); err != nil {
			return to, err
		}
	}
	status, err := call[struct{ Update *updater.Status }](a, "status", control.None{})
	if err != nil {
		return to, err
	} else if status.Update == nil {
		return to, errors.New("this node does not run a Fieldgate image: replace its binary instead")
	}
	to = updater.Switch{Slot: status.Update.Slot.Other(), Version: status.Update.OtherVersion}
	if c.Rollback {
		_, err = call[updater.Switch](a, "update.rollback", control.None{})
		return to, err
	}
	params, version, err := sendBundle(a, bundle)
	if err != nil {
		return updater.Switch{}, err
	}
	fmt.Fprintln(a.log, "writing the idle slot")
	_, err = callWithin[updater.Switch](a, installPatience, "update.install", params)
	return updater.Switch{Slot: to.Slot, Version: version}, err
}

// awaitVerdict follows the board through its restarts until it has settled on a system.
func awaitVerdict(a *app) (updater.Status, error) {
	var last updater.State
	for deadline := time.Now().Add(trialPatience); time.Now().Before(deadline); {
		status, err := call[struct{ Update updater.Status }](a, "status", control.None{})
		if refusal, ok := errors.AsType[*control.Error](err); ok && refusal.Code == control.Refused {
			return updater.Status{}, err
		} else if err != nil {
			_, _ = a.reconnect() // the next call dials again, and fails in the same way
		}
		switch s := status.Update; s.State {
		case updater.Permanent, updater.RolledBack, updater.SlotDamaged:
			return s, nil
		case updater.OnTrial:
			if last != s.State {
				fmt.Fprintf(a.log, "%s is on trial\n", display.Text(s.Version))
			}
		}
		last = status.Update.State
		select {
		case <-time.After(time.Second):
		case <-a.ctx.Done():
			return updater.Status{}, errors.New("interrupted")
		}
	}
	return updater.Status{}, fmt.Errorf("no verdict came in %v", trialPatience)
}
