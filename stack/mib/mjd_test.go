package mib

import (
	"math"
	"testing"
	"time"
)

func TestMJDOfKnownDates(t *testing.T) {
	for text, mjd := range map[string]MJD{
		"2002-09-27T00:00:00Z":      52544, // the specification's example
		"2002-09-27T08:00:00+02:00": 52544.25,
		"1858-11-17T00:00:00Z":      0,
		"1858-11-16T18:00:00Z":      -0.25,
		"1969-12-31T12:00:00Z":      40586.5,
		"0001-01-01T00:00:00Z":      year1MJD,
		"9999-12-31T00:00:00Z":      year10000MJD - 1,
	} {
		want, _ := time.Parse(time.RFC3339, text)
		if got := MJDOf(want); got != mjd {
			t.Errorf("MJDOf(%s) = %v, want %v", text, got, mjd)
		}
		if got, ok := mjd.Time(); !ok || !got.Equal(want) {
			t.Errorf("%v is %v, want %s", mjd, got, text)
		}
	}
}

func TestMicrosecondsSurviveMJD(t *testing.T) {
	at := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for range 10000 {
		at = at.Add(7*time.Hour + 999_983*time.Microsecond)
		if got, _ := MJDOf(at).Time(); !got.Equal(at) {
			t.Fatalf("%v came back as %v", at, got)
		}
	}
}

func TestMJDThatIsNoDate(t *testing.T) {
	for _, m := range []float64{math.NaN(), math.Inf(1), -1e300, year1MJD - 0.5, year10000MJD} {
		if got, ok := MJD(m).Time(); ok {
			t.Errorf("%v is %v", m, got)
		}
	}
}
