package mib

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
)

func (b *bench) check(name string) diag.Check {
	for _, c := range b.Checks() {
		if c.Name == name {
			return c
		}
	}
	return diag.Check{}
}

func (b *bench) wantCheck(name string, verdict diag.Verdict, detail string) {
	b.t.Helper()
	if c := b.check(name); c.Verdict != verdict || !strings.Contains(c.Detail, detail) || (c.Advice == "") != (verdict == diag.Pass) {
		b.t.Errorf("%+v, want %s with %q", c, verdict, detail)
	}
}

func TestChecksNameTheSensorAndItsFault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, withPoints("", `id = 1, name = "lna", file = "f", alarm_high = 80`))
		b.sample()
		time.Sleep(1500 * time.Millisecond)
		b.wantCheck("mib.sensors", diag.Fail, "device3/lna: read "+b.dir)

		b.put("f", "81")
		time.Sleep(time.Second)
		b.wantCheck("mib.sensors", diag.Pass, "1 points")
		if n := b.problems.Counts()["sensor_failed"]; n != 1 {
			t.Errorf("one outage is counted %d times", n)
		}
		b.wantCheck("mib.alarms", diag.Warn, "device3/lna is high")

		b.AddDevice(health)
		b.wantCheck("mib.sensors", diag.Warn, "health/peers is empty")

		b.put("f", "80")
		time.Sleep(time.Second)
		b.wantCheck("mib.alarms", diag.Pass, "")
		b.list()[0].points[0].claim()
		time.Sleep(time.Second)
		b.wantCheck("mib.sensors", diag.Fail, "device3/lna is slow")
	})
}
