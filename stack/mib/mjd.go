package mib

import (
	"math"
	"time"
)

// An MJD is a Modified Julian Day: days since 1858-11-17 00:00 UTC. Every day
// has 86400 seconds, as in Unix time. Until 2217 it resolves 1.3 µs or better.
type MJD float64

const (
	secondsPerDay = 86400

	unixEpochMJD = 40587
	year1MJD     = -678575
	year10000MJD = 2973484
)

// MJDOf returns the MJD nearest to t.
func MJDOf(t time.Time) MJD {
	days, seconds := t.Unix()/secondsPerDay, t.Unix()%secondsPerDay
	fraction := (float64(seconds) + float64(t.Nanosecond())/1e9) / secondsPerDay
	return MJD(float64(days+unixEpochMJD) + fraction)
}

// Time returns m in UTC, to the nearest microsecond. It reports false if m is
// NaN or outside the years 1 to 9999.
func (m MJD) Time() (time.Time, bool) {
	if !(m >= year1MJD && m < year10000MJD) {
		return time.Time{}, false
	}
	days := math.Floor(float64(m))
	micros := math.Round((float64(m) - days) * secondsPerDay * 1e6)
	return time.UnixMicro((int64(days)-unixEpochMJD)*secondsPerDay*1e6 + int64(micros)).UTC(), true
}
