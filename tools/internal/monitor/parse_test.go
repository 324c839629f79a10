package monitor

import (
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib/port"
)

func TestParseValue(t *testing.T) {
	for _, c := range [][3]string{
		{"long", "9007199254740993", "9007199254740993"}, {"double", "-1e-3", "-0.001"}, {"boolean", "OFF", "false"},
		{"string", "12", `"12"`}, {"timestamp", "2002-09-27T00:00:00Z", "52544"},
		{"double", "1,5", "null"}, {"boolean", "2", "null"}, {"string", "é", "null"},
	} {
		value, err := ParseValue(&port.Point{Type: c[0]}, c[1])
		if got := string(value.AppendJSON(nil)); got != c[2] || (err != nil) != (got == "null") {
			t.Errorf("%s %q: %s, %v", c[0], c[1], got, err)
		}
	}
}

func TestParseTime(t *testing.T) {
	for _, text := range []string{"2026-12-18T12:00:00Z", "2026-12-18 12:00", "2026-12-18t14:00+02:00", "61392.5", "90m"} {
		if got, err := ParseTime(text, noon.Add(90*time.Minute)); err != nil || !got.Equal(noon) {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"01/02/2026", "2026", "1797595200", "12:00"} {
		if got, err := ParseTime(text, noon); err == nil {
			t.Errorf("%s is taken as %v", text, got)
		}
	}
}
