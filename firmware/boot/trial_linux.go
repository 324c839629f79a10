package boot

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/firmware/card"
)

const (
	// trialLimit is how long an update may run without the gateway's having kept it.
	trialLimit = 10 * time.Minute
	// trialRestarts leaves room to get past two configs that do not start.
	trialRestarts = 2*startTries + 1
)

// A trial ends an update whose gateway is in no state to do so. The gateway alone can keep one.
type trial struct {
	journal *journal
	stop    chan<- os.Signal
}

// watch sets the time limit.
func (t trial) watch(limit time.Duration) {
	if r := t.journal.current(); r.Trial && r.Card == "" {
		t.fail("it cannot find the card")
	} else if r.Trial {
		time.AfterFunc(limit, func() { t.fail("it was not found healthy in time") })
	}
}

func (t trial) restarted() {
	if t.journal.current().Restarts >= trialRestarts {
		t.fail("the gateway keeps failing")
	}
}

// fail ends the boot if it is a trial that has not been kept. Should the card not take the
// verdict, the boot loader's count of tries ends the trial.
func (t trial) fail(reason string) {
	r := t.journal.current()
	if !r.Trial {
		return
	}
	kept, err := withdraw(r)
	if kept {
		return
	}
	say("the update has failed: %s", reason)
	t.journal.note("end the update's trial", err)
	select {
	case t.stop <- unix.SIGTERM:
	default: // the boot is ending already
	}
}

// withdraw takes away the running slot's tries, unless it has become the good one.
func withdraw(r Report) (kept bool, err error) {
	disk, err := os.OpenFile(r.Card, os.O_RDWR, 0)
	if err != nil {
		return false, err
	}
	if state, err := card.ReadState(disk); err == nil && state.Good == r.Slot {
		return true, disk.Close()
	}
	return false, errors.Join(card.WriteState(disk, card.State{Good: r.Slot.Other(), Trial: true}), disk.Close())
}
