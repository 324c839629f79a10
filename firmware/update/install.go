package update

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// Install writes the system that m describes to the slot that is not running, and has the boot
// loader try it. It writes nothing unless the whole system is what was signed. Wherever power
// fails, the card starts either the running system or all of the new one.
//
// d's Sync must drop any cache, so that what is read back comes from the card.
func Install(d card.Disk, running card.Slot, m Manifest, system io.ReaderAt) error {
	if err := m.check(system); err != nil {
		return err
	}
	// The idle slot may be the good one, if it no longer starts, or still have tries left.
	if err := card.WriteState(d, card.State{Good: running}); err != nil {
		return err
	}
	idle := running.Other()
	if err := card.WriteSystem(d, idle, system, m.Size); err != nil {
		return err
	}
	if err := m.check(idle.Reader(d)); err != nil {
		return errors.Join(fmt.Errorf("slot %s does not read back as it was written: replace the card", idle), card.EraseSystem(d, idle))
	}
	return card.WriteState(d, card.State{Good: running, Trial: true, Tries: card.MaxTries})
}

func (m Manifest) check(system io.ReaderAt) error {
	sum := sha256.New()
	if _, err := io.Copy(sum, io.NewSectionReader(system, 0, m.Size)); err != nil {
		return err
	}
	if [sha256.Size]byte(sum.Sum(nil)) != m.Sum {
		return ErrAltered
	}
	return nil
}
