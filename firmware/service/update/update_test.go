package update

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

func TestAnUpdateIsKeptAfterItHasSettledAndCanBeUndone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t).boot(well)
		b.refused(b.back(), "nothing to go back to")
		b.must(b.send("v2"))
		b.refused(b.send("v3"), "about to restart")
		b.after(restartDelay, well, "v2 on trial")
		b.refused(b.send("v3"), "still on trial")
		b.after(29*time.Second, well, "v2 on trial")
		b.after(time.Second, well, "v2 permanent")
		b.boot(well).after(0, well, "v2 permanent")

		b.must(b.back())
		b.after(restartDelay, well, "v1 on trial")
		b.must(b.back())
		b.after(restartDelay, well, "v2 rolled back: a rollback was asked for")
		b.refused(b.back(), "v1, which was rolled back")
		if c := b.Checks()[0]; c.Name != "update.rolled_back" || c.Verdict != diag.Warn || c.Advice == "" {
			t.Errorf("%+v", c)
		}
	})
}

func TestWhatCountsAsIllHealth(t *testing.T) {
	failing := func(time.Duration) (service.Health, diag.Check) {
		return service.Health{State: service.Restarting, Restarts: 1, LastError: "no such port"}, diag.Check{}
	}
	for name, c := range map[string]struct {
		before, after world
		want          string
	}{
		"a service that fails":   {well, failing, "v1 rolled back: the service jdss does not run: no such port"},
		"one that failed before": {failing, failing, "v2 permanent"},
		"one that is slow to start": {well, func(since time.Duration) (service.Health, diag.Check) {
			if since < 80*time.Second {
				return failing(since)
			}
			return service.Health{State: service.Running, Restarts: 1}, diag.Check{}
		}, "v2 permanent"},
		"one that fails between looks": {well, func(since time.Duration) (service.Health, diag.Check) {
			return service.Health{State: service.Running, Restarts: int(since / (20 * time.Second))}, diag.Check{}
		}, "v1 rolled back: the service jdss keeps failing"},
		"a lost driver": {well, func(time.Duration) (service.Health, diag.Check) {
			return service.Health{State: service.Running}, diag.Check{Name: "radio.driver", Verdict: diag.Fail, Detail: "no kernel driver"}
		}, "v1 rolled back: no kernel driver"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t).boot(c.before)
				b.must(b.send("v2"))
				b.after(restartDelay, c.after, "v2 on trial")
				b.after(startAllowance+b.settle+2*restartDelay, c.before, c.want)
			})
		})
	}
}

func TestABoardWithNoKeySaysHowToAddOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.config = ""
		b.refused(b.boot(well).send("v2"), "fieldctl config set update.trust")
	})
}

func TestADamagedGoodSlotIsReportedAndWrittenAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t).boot(well)
		b.must(card.WriteState(b.card, card.State{Good: card.SlotB}))
		b.refresh()
		b.after(0, well, "v1 slot damaged")
		b.refused(b.back(), "no system that starts")
		b.must(b.send("v2"))
		b.after(restartDelay, well, "v2 on trial")
	})
}
