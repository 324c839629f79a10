// Package update takes signed bundles into the idle slot, and decides whether the system that
// is on trial is kept. It runs on every Fieldgate image.
package update

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/flash"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/update"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "update", Always: boot.IsFirmware(), Load: load}

const maxKeys = 16

// A host is the board, which outlives a reload of the service. Tests replace it.
type host struct {
	report func() (boot.Report, error)
	reboot func() error
	record string // the file of the last trial

	writing    sync.Mutex // held while the card changes
	restarting atomic.Bool
}

var errNotBoard = control.Errorf(control.Refused, "this node does not run a Fieldgate image: replace its binary instead")

var thisBoard = &host{
	report: func() (boot.Report, error) {
		if !boot.IsFirmware() {
			return boot.Report{}, errNotBoard
		}
		return boot.ReadReport()
	},
	reboot: boot.Reboot,
	record: filepath.Join(boot.DataDir, "boot", "update.json"),
}

type updater struct {
	*host
	env    *service.Env
	trust  []update.Key
	settle time.Duration
	node   *control.Mux
	// last is what the card said, so that "status" never waits for a card that is being written.
	last atomic.Pointer[Status]
}

func load(root *config.Table, env *service.Env) service.Service {
	t := root.Table("update")
	u := &updater{host: thisBoard, env: env, trust: config.List(t, "trust", update.ParseKey)}
	if len(u.trust) > maxKeys {
		t.Errorf("trust", "has %d keys, and the limit is %d", len(u.trust), maxKeys)
	}
	u.settle = t.Duration("settle", 30*time.Second, time.Second, 5*time.Minute)
	u.last.Store(&Status{State: Unavailable, Reason: "the service has not started"})
	return u
}

// Attach gives the service the node's calls, by which it learns how the others are.
func (u *updater) Attach(node *control.Mux) { u.node = node }

func (u *updater) Run(ctx context.Context) error {
	s := u.refresh()
	u.env.Ready()
	switch s.State {
	case RolledBack:
		u.env.Log.Warn("an update was rolled back", "version", s.OtherVersion, "reason", s.Reason)
	case OnTrial:
		if err := u.judge(ctx); err != nil {
			return err
		}
	}
	<-ctx.Done()
	return nil
}

func (u *updater) Status() json.RawMessage { return control.JSON(u.last.Load()) }

// withCard opens the card for use.
func (u *updater) withCard(flag int, use func(flash.Device, boot.Report) error) error {
	r, err := u.report()
	if err != nil {
		return err
	}
	if r.Card == "" {
		return control.Errorf(control.Refused, "the board did not find its card: %s", r.DataError)
	}
	f, err := os.OpenFile(r.Card, flag, 0)
	if err != nil {
		return err
	}
	return errors.Join(use(flash.Device{File: f}, r), f.Close())
}

// change lets one writer at a time at the card, with its current status, and none once a restart is due.
func (u *updater) change(write func(flash.Device, Status) error) error {
	u.writing.Lock()
	defer u.writing.Unlock()
	if u.restarting.Load() {
		return control.Errorf(control.Unavailable, "the board is about to restart")
	}
	defer u.refresh()
	return u.withCard(os.O_RDWR, func(d flash.Device, r boot.Report) error { return write(d, u.read(d, r)) })
}

// restartDelay leaves time for an answer to reach the caller.
const restartDelay = 2 * time.Second

func (u *updater) restart() {
	u.restarting.Store(true)
	time.AfterFunc(restartDelay, func() {
		if err := u.reboot(); err != nil {
			u.env.Log.Error("cannot restart the board: switch it off and on", "error", err)
		}
	})
}
