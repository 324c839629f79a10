package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	updater "github.com/fieldgate/fieldgate/firmware/service/update"
	"github.com/fieldgate/fieldgate/firmware/update"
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

func (c *updateCmd) Run(a *app) (err error) {
	var to updater.Switch
	switch {
	case c.Rollback == (c.Bundle != ""):
		return usageError{errors.New("give either a bundle or --rollback")}
	case c.Rollback:
		to, err = call[updater.Switch](a, "update.rollback", control.None{})
	default:
		to, err = c.install(a)
	}
	if refusal, ok := errors.AsType[*control.Error](err); ok && refusal.Code == control.UnknownCall {
		return errors.New("this node does not run a Fieldgate image: replace its binary instead")
	} else if err != nil {
		return err
	}
	fmt.Fprintf(a.log, "restarting into %s, in slot %s\n", display.Text(to.Version), display.Text(string(to.Slot)))
	status := updater.Status{State: updater.Restarting, Slot: to.Slot, Version: to.Version}
	if !c.NoWait {
		if status, err = awaitVerdict(a); err != nil {
			return fmt.Errorf("%w: the board decides by itself, and `fieldctl status` shows how", err)
		}
		if status.Slot != to.Slot {
			err = fmt.Errorf("%s was rolled back: %s; the board runs %s", to.Version, status.Reason, status.Version)
		}
	}
	if a.JSON {
		return errors.Join(printJSON(a, status), err)
	} else if err == nil && !c.NoWait {
		_, err = fmt.Fprintln(a.out, display.Text(fmt.Sprintf("%s runs from slot %s, and is kept", status.Version, status.Slot)))
	}
	return err
}

// install has the board check the manifest first, since the rest may take minutes to send.
func (c *updateCmd) install(a *app) (to updater.Switch, err error) {
	f, err := a.open(c.Bundle)
	if err != nil {
		return to, err
	}
	defer f.Close()
	bundle, err := io.ReadAll(io.LimitReader(f, update.MaxBundle+1))
	if err != nil {
		return to, err
	}
	m, system, err := update.Open(bundle)
	if err != nil {
		return to, fmt.Errorf("%s: %w", c.Bundle, err)
	}
	params := updater.InstallParams{Manifest: bundle[:update.ManifestSize]}
	offer, err := callWithin[updater.OfferResult](a, installPatience, "update.offer", updater.OfferParams{Manifest: params.Manifest})
	if err != nil {
		return to, err
	}
	var patch []byte
	params.Blocks, patch = update.Diff(system, offer.Sums)
	fmt.Fprintf(a.log, "%s: the board lacks %d of its %d KiB\n", display.Text(m.Version), len(patch)>>10, len(system)>>10)
	if params.Patch, err = sendFile(a, m.Version, bytes.NewReader(patch), int64(len(patch))); err != nil {
		return to, err
	}
	fmt.Fprintln(a.log, "writing the idle slot")
	to, err = callWithin[updater.Switch](a, installPatience, "update.install", params)
	if _, answered := errors.AsType[*control.Error](err); err != nil && !answered {
		err = fmt.Errorf("%w: the board starts either its old system or all of the new one, and `fieldctl status` shows which", err)
	}
	return to, err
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

// callWithin is call for one that may take longer than most.
func callWithin[R, P any](a *app, limit time.Duration, name string, params P) (result R, err error) {
	client, err := a.node()
	if err != nil {
		return result, err
	}
	ctx, cancel := context.WithTimeoutCause(a.ctx, limit, fmt.Errorf("%s: the node did not answer in %v", name, limit))
	defer cancel()
	return control.Call[R](ctx, client, name, params)
}
