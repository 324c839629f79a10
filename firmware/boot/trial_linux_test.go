package boot

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/card"
)

func TestInitEndsOnlyATrialThatWasNotKept(t *testing.T) {
	trying, failed, kept := card.State{Good: card.SlotA, Trial: true, Tries: 2}, card.State{Good: card.SlotA, Trial: true}, card.State{Good: card.SlotB}
	for name, c := range map[string]struct {
		trial         bool
		restarts      int
		wait          time.Duration
		before, after card.State
	}{
		"within its time":  {true, trialRestarts - 1, trialLimit - time.Second, trying, trying},
		"past its time":    {true, 0, trialLimit, trying, failed},
		"crashing":         {true, trialRestarts, 0, trying, failed},
		"kept":             {true, trialRestarts, trialLimit, kept, kept},
		"an ordinary boot": {false, trialRestarts, trialLimit, trying, trying},
	} {
		synctest.Test(t, func(t *testing.T) {
			disk, err := os.Create(filepath.Join(t.TempDir(), "card"))
			if err != nil || card.WriteState(disk, c.before) != nil {
				t.Fatal("cannot make a card", err)
			}
			defer disk.Close()
			stop := make(chan os.Signal, 1)
			trial := trial{&journal{report: Report{Slot: card.SlotB, Trial: c.trial, Card: disk.Name(), Restarts: c.restarts}}, stop}
			trial.watch(trialLimit)
			trial.restarted()
			time.Sleep(c.wait)
			synctest.Wait()
			if after, _ := card.ReadState(disk); after != c.after || (len(stop) == 1) != (c.after == failed) {
				t.Errorf("%s: %+v, and %d signals to stop", name, after, len(stop))
			}
		})
	}
}

func TestATrialThatCannotFindTheCardEndsAtOnce(t *testing.T) {
	stop := make(chan os.Signal, 1)
	if (trial{&journal{report: Report{Trial: true}}, stop}).watch(trialLimit); len(stop) != 1 {
		t.Error("the boot goes on")
	}
}
