package irig168

import (
	"testing"
	"time"
)

func TestSection9_2_ATime(t *testing.T) {
	want := epoch.Add(123456 * time.Microsecond)
	a := NewATime(want.In(time.FixedZone("", -7*3600)))
	if got, ok := a.Time(); a != 0x07ea2c0db5e1e240 || !ok || !got.Equal(want) {
		t.Errorf("%016x reads as %v, %v", uint64(a), got, ok)
	}
	if got, _ := (a | 0xf000c00000000000).Time(); !got.Equal(want) {
		t.Errorf("unused bits changed it to %v", got)
	}
}

func TestLeapSecondIsRead(t *testing.T) {
	leap := NewATime(time.Date(2016, 12, 31, 23, 59, 59, 5e8, time.UTC)) + 1<<20
	got, ok := leap.Time()
	if !ok || !got.Equal(time.Date(2017, 1, 1, 0, 0, 0, 5e8, time.UTC)) || leap.String() != "2016-12-31T23:59:60.500000Z" {
		t.Errorf("%s reads as %v, %v", leap, got, ok)
	}
}

func TestATimeOutOfRange(t *testing.T) {
	const year, day1 = 2026 << 48, 1 << 37
	for _, a := range []ATime{0, year, year | 366<<37, year | day1 | 24<<32, year | day1 | 60<<26, year | day1 | 61<<20, year | day1 | 1000000} {
		if got, ok := a.Time(); ok {
			t.Errorf("%016x reads as %v", uint64(a), got)
		}
	}
}

func TestSection9_1_RTimeWraps(t *testing.T) {
	for _, d := range []time.Duration{-5 * ms, 0, rTimeSpan - ms, rTimeSpan, 3*rTimeSpan + 7*ms} {
		for _, skew := range []time.Duration{-maxSampleSkew, 0, maxSampleSkew} {
			if got := NewRTime(d).Unwrap(d + skew); got != d {
				t.Errorf("%v seen from %v away is %v", d, skew, got)
			}
		}
	}
}
