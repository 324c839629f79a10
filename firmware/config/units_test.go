package config

import (
	"testing"
	"time"
)

func checkUnits[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range append(bad, "", "k", "NaN", "1e999", "1.2.3", "1,5") {
		if got, err := parse(text); err == nil {
			t.Errorf("%q passed as %v", text, got)
		}
	}
}

func TestUnits(t *testing.T) {
	checkUnits(t, ParseRate, map[string]int{"9600": 9600, "9.6K": 9600, "9 600 bps": 9600, "9600 baud": 9600, "2Mbit/s": 2e6}, "9.600", "9.6kB/s", "-9600")
	checkUnits(t, ParseDuration, map[string]time.Duration{"90": 90 * time.Second, "1m 30s": 90 * time.Second, "500MS": time.Second / 2, "2 days": 48 * time.Hour}, "999999999d")
	checkUnits(t, ParseSize, map[string]int64{"4096": 4096, "64kB": 64000, "1.5 MiB": 3 << 19}, "-1", "99999999TB")
}
