package tmns

import (
	"testing"
	"time"
)

func TestPTPTimeIsTAI(t *testing.T) {
	for text, offset := range map[string]int64{
		"2026-12-18T10:00:00.5Z": 37, "2017-01-01T00:00:00Z": 37, "2016-12-31T23:59:59Z": 36,
		"2000-01-01T00:00:00Z": 32, "1980-01-06T00:00:00Z": 19, "1970-01-01T00:00:00Z": 10,
	} {
		utc, _ := time.Parse(time.RFC3339, text)
		ptp := FromUTC(utc)
		if int64(ptp.Seconds())-utc.Unix() != offset || !ptp.UTC().Equal(utc) {
			t.Errorf("%s is %v, and back %v; want %d s ahead", text, ptp, ptp.UTC(), offset)
		}
	}
	if FromUTC(time.Time{}) != 0 || FromUTC(time.Unix(1<<40, 0)) != MaxTime {
		t.Error("times out of range are not clamped")
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{"5": 5e9, "5.25": 5.25e9, "4294967295.999999999": MaxTime} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", ".5", "-1", "1.-5", "4294967296", "1.0000000001", "1e3"} {
		if got, err := ParseTime(text); err == nil {
			t.Errorf("%q read as %v", text, got)
		}
	}
}
