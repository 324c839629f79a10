package telemetry

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

var now = time.Date(2026, 3, 1, 14, 0, 0, 0, time.FixedZone("", 3600))

// between describes a range, in data that runs from 10:00 to 11:00.
func between(from, until string) string {
	start, err := ParseWhen(from, now)
	if err != nil {
		return err.Error()
	}
	end, err := ParseWhen(until, now)
	if err != nil {
		return err.Error()
	}
	r, err := Range(start, &end, func() (first, last tmns.Time, err error) {
		return tmns.FromUTC(now.Add(-3 * time.Hour)), tmns.FromUTC(now.Add(-2 * time.Hour)), nil
	})
	if err != nil {
		return err.Error()
	}
	return strings.NewReplacer("2026-03-01 ", "", " UTC", "").Replace(fmt.Sprint(Describe(r.From), " to ", Describe(r.Until)))
}

func TestSpellingsOfOneTime(t *testing.T) {
	for _, text := range []string{
		"2026-03-01 12:00:00", " 2026-3-1  12:00 ", "2026/03/01 12:00 UTC", "2026-03-01T12:00:00Z", "2026-03-01t13:00:00+01:00", "2026-03-01 05:00 -0700",
		"2026-060 12:00:00", "20260301T120000Z", "12:00", "12:00:00,0", "12:00 pm", "13:00 local", "1 hour ago", "60 minutes ago", "now-1h", "-3600s",
		"1772366437", "start+2h", "end + 1h",
	} {
		if got := between(text, "end"); got != "12:00:00 to the end" {
			t.Errorf("%q: %s", text, got)
		}
	}
}

func TestRanges(t *testing.T) {
	for _, c := range [][3]string{
		{"start", "+10s", "the start to 10:00:10"},
		{"end-1m", "+1.5s", "10:59:00 to 10:59:01.5"},
		{"10:30", "now", "10:30:00 to now"},
		{"+5s", "end", `write "start+10s"`},
		{"10:30", "10:30", "is not after the start"},
		{"01/03/2026", "end", "day first or month first"},
		{"1.3.2026 12:00", "end", "day first or month first"},
		{"noonish", "end", "is not a time"},
		{"", "end", "is not a time"},
	} {
		if got := between(c[0], c[1]); !strings.Contains(got, c[2]) {
			t.Errorf("%q to %q: %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func FuzzParseWhen(f *testing.F) {
	f.Add("2026-03-01 12:00:05 local", "+5m")
	f.Add("end-1m", "now")
	f.Fuzz(func(t *testing.T, from, until string) {
		if got := between(from, until); strings.HasPrefix(got, "196") && !strings.HasPrefix(got, "1969-12-31 23:59:5") {
			t.Errorf("%q is before PTP time begins: %s", from, got)
		}
	})
}
