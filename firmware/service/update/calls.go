package update

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/drivers/flash"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// OfferParams are the parameters of the call "update.offer".
type OfferParams struct {
	Manifest []byte `json:"manifest"`
}

// OfferResult is the result of the call "update.offer": update.BlockSums of the running system.
type OfferResult struct {
	Sums []byte `json:"sums"`
}

// InstallParams are the parameters of the call "update.install".
type InstallParams struct {
	Manifest []byte `json:"manifest"`
	// Blocks are the numbers that update.Diff gave, and Patch names the upload of those blocks.
	Blocks []int      `json:"blocks"`
	Patch  upload.Sum `json:"patch"`
}

// Switch is the result of the calls "update.install" and "update.rollback": what the board is restarting into.
type Switch struct {
	Slot    card.Slot `json:"slot"`
	Version string    `json:"version"`
}

func (u *updater) Calls(m *control.Mux) {
	control.Handle(m, "update.offer", u.offer)
	control.Handle(m, "update.install", u.install)
	control.Handle(m, "update.rollback", u.rollback)
}

func refuse(err error) error { return control.Errorf(control.Refused, "%v", err) }

// admit returns the manifest of a bundle that the board can take now.
func (u *updater) admit(manifest []byte, s Status) (update.Manifest, error) {
	m, err := update.ReadManifest(manifest)
	if err == nil {
		err = m.Permit(s.report.Board, u.trust)
	}
	switch {
	case err != nil:
		return m, refuse(err)
	case s.State == OnTrial:
		return m, control.Errorf(control.Unavailable, "%s is still on trial, and the other slot is the way back: wait, or run `fieldctl update --rollback`", s.Version)
	}
	return m, s.needData()
}

// needData refuses a trial that could only fail.
func (s Status) needData() error {
	if s.report.DataError != "" {
		return refuse(errors.New("the data partition is damaged, so no system would be found healthy: `fieldctl diag` says how to repair it"))
	}
	return nil
}

func (u *updater) offer(_ context.Context, p OfferParams) (result OfferResult, err error) {
	err = u.withCard(os.O_RDONLY, func(d flash.Device, r boot.Report) error {
		if _, err := u.admit(p.Manifest, u.read(d, r)); err != nil {
			return err
		}
		if _, running, err := card.ReadSystem(d, r.Slot); err == nil {
			result.Sums, _ = update.BlockSums(running) // with none, every block is sent
		}
		return nil
	})
	return result, err
}

func (u *updater) install(ctx context.Context, p InstallParams) (to Switch, err error) {
	err = u.change(func(d flash.Device, s Status) error {
		m, err := u.admit(p.Manifest, s)
		if err != nil {
			return err
		}
		s.State = Writing
		u.last.Store(&s)
		uploads := upload.In(filepath.Dir(u.env.StateDir))
		patch, err := uploads.Open(p.Patch)
		if err != nil {
			return err
		}
		defer patch.Close()
		if err := u.prepare(ctx); err != nil {
			return err
		}
		err = update.Install(d, s.Slot, m, update.Patched{Old: s.Slot.Reader(d), Patch: patch, Numbers: p.Blocks})
		uploads.Remove(p.Patch)
		if errors.Is(err, update.ErrAltered) {
			return refuse(err)
		} else if err != nil {
			return err
		}
		to = Switch{s.Slot.Other(), m.Version}
		u.env.Log.Info("update written", "version", to.Version, "slot", to.Slot, "signer", m.Signer)
		u.restart()
		return nil
	})
	return to, err
}

// rollback ends a trial, or puts the system before this one on trial, so that it too has a way back.
func (u *updater) rollback(ctx context.Context, _ control.None) (to Switch, err error) {
	err = u.change(func(d flash.Device, s Status) error {
		to = Switch{s.Slot.Other(), s.OtherVersion}
		switch {
		case s.State == OnTrial:
			return u.giveUp(d, s, "a rollback was asked for")
		case s.State == RolledBack:
			return control.Errorf(control.Refused, "there is nothing to go back to: slot %s holds %s, which was rolled back", to.Slot, to.Version)
		case s.State == SlotDamaged || s.OtherVersion == "":
			return control.Errorf(control.Refused, "there is nothing to go back to: slot %s holds no system that starts", to.Slot)
		case s.needData() != nil:
			return s.needData()
		}
		if err := u.prepare(ctx); err != nil {
			return err
		}
		if err := card.WriteState(d, card.State{Good: s.Slot, Trial: true, Tries: card.MaxTries}); err != nil {
			return err
		}
		u.restart()
		return nil
	})
	return to, err
}
