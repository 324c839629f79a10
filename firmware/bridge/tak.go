package bridge

import (
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/phones"
	"github.com/fieldgate/fieldgate/firmware/service/tak"
)

// readTAK reads the keys of [tak] that concern the bridge.
func (s *set) readTAK(e entry) {
	way, stale := e.Choice("direction", "both", "both", "to_jdss", "from_jdss"), e.Duration("stale", 0, time.Second, 24*time.Hour)
	settings := phones.Settings{
		Level: s.levels.jdss.Classification, AskReceipts: e.Bool("ask_receipts", false),
		Trusted: func() bool { return clock.Status().Trusted },
	}
	mesh := need[*tak.Service](s, e, "tak")
	if !s.needForce(e) {
		return
	}
	if settings.Stale = stale; stale == 0 {
		settings.Stale = max(4*s.force.Interval(), time.Minute) // three reports in a row can be lost
	}
	t := s.add("tak")
	if way != "from_jdss" {
		e.allow(s.levels.tak, s.levels.jdss)
		settings.ToJDSS = s.count(e, t, "tak_to_jdss")
	}
	if way != "to_jdss" {
		e.allow(s.levels.jdss, s.levels.tak)
		settings.ToTAK = s.count(e, t, "jdss_to_tak")
	}
	t.run = phones.New(mesh, s.force, settings).Run
}
