package service

import (
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProblemsAreAllCountedAndSeldomLogged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p Problems
		var out strings.Builder
		log := slog.New(slog.NewTextHandler(&out, nil))
		for range 250 {
			p.Count(log, "flood", netip.AddrPort{}, nil)
			time.Sleep(100 * time.Millisecond)
		}
		p.Count(log, "rare", netip.MustParseAddrPort("192.0.2.1:5"), nil)
		if text := out.String(); strings.Count(text, "reason=flood") != 3 || !strings.Contains(text, "reason=rare count=1 from=192.0.2.1:5") {
			t.Errorf("the log is\n%s", text)
		}
		if c := p.Counts(); c["flood"] != 250 || c["rare"] != 1 {
			t.Errorf("counts %v", c)
		}
		if n := testing.AllocsPerRun(100, func() { p.Count(log, "flood", netip.AddrPort{}, nil) }); n != 0 {
			t.Errorf("%v allocations for a problem that is not logged", n)
		}
	})
}
