package board

import (
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

// The board tests cause the main faults for real.
func TestEachFaultShowsInOneCheck(t *testing.T) {
	for _, c := range []struct {
		fault func(*Status)
		want  string
	}{
		{func(*Status) {}, ""},
		{func(s *Status) { s.LastEnding = boot.PowerLoss }, ""},
		{func(s *Status) { s.DataError = "x" }, "board.storage fail"},
		{func(s *Status) { s.Storage.ReadOnly = true }, "board.storage fail"},
		{func(s *Status) { s.Storage.Errors = 1 }, "board.storage warn"},
		{func(s *Status) { s.Storage.FreeBytes = 4096 }, "board.space fail"},
		{func(s *Status) { s.Storage.FreeBytes = 10 << 20 }, "board.space warn"},
		{func(s *Status) { s.ConfigError = "x" }, "board.config fail"},
		{func(s *Status) { s.LastEnding = boot.WatchdogReset }, "board.watchdog warn"},
		{func(s *Status) { s.Watchdog = false }, "board.watchdog warn"},
		{func(s *Status) { s.Restarts = 1 }, "board.gateway warn"},
		{func(s *Status) { s.Problems = []string{"x"} }, "board.boot warn"},
	} {
		s := Status{boot.Report{Watchdog: true}, Storage{SizeBytes: 1 << 30, FreeBytes: 1 << 29}}
		c.fault(&s)
		var got []string
		for _, check := range s.checks() {
			if check.Verdict != diag.Pass && check.Advice != "" {
				got = append(got, check.Name+" "+string(check.Verdict))
			}
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%+v: got %q, want %q", s, got, c.want)
		}
	}
}
