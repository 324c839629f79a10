package tmns

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Time is PTP time: nanoseconds since 1970 on the TAI scale, which has no leap
// seconds and so runs ahead of UTC.
type Time int64

// MaxTime is the latest time that a message can carry, early in 2106.
const MaxTime Time = 1<<32*1e9 - 1

// NewTime joins the two halves of a message's timestamp.
func NewTime(seconds, nanoseconds uint32) Time { return Time(seconds)*1e9 + Time(nanoseconds) }

// Seconds returns the whole seconds of t.
func (t Time) Seconds() uint32 { return uint32(t / 1e9) }

// Nanoseconds returns the part of t below a second.
func (t Time) Nanoseconds() uint32 { return uint32(t % 1e9) }

// Add returns t+d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t-u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// String returns t as seconds with nine decimals.
func (t Time) String() string { return fmt.Sprintf("%d.%09d", t/1e9, t%1e9) }

// ParseTime reads seconds with up to nine decimals.
func ParseTime(s string) (Time, error) {
	whole, fraction, _ := strings.Cut(s, ".")
	if seconds, err := strconv.ParseUint(whole, 10, 32); err == nil && len(fraction) <= 9 {
		if nanoseconds, err := strconv.ParseUint(fraction+"000000000"[len(fraction):], 10, 32); err == nil {
			return NewTime(uint32(seconds), uint32(nanoseconds)), nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a PTP time: want seconds below 2^32, with up to nine decimals", s)
}

// leaps are the months at whose start TAI moved one more second ahead of UTC.
// It was ten seconds ahead before the first.
var leaps = func() (unix [27]int64) {
	for i, month := range [len(unix)]int{
		1972_07, 1973_01, 1974_01, 1975_01, 1976_01, 1977_01, 1978_01, 1979_01, 1980_01,
		1981_07, 1982_07, 1983_07, 1985_07, 1988_01, 1990_01, 1991_01, 1992_07, 1993_07,
		1994_07, 1996_01, 1997_07, 1999_01, 2006_01, 2009_01, 2012_07, 2015_07, 2017_01,
	} {
		unix[i] = time.Date(month/100, time.Month(month%100), 1, 0, 0, 0, 0, time.UTC).Unix()
	}
	return unix
}()

const firstOffset = 10

// FromUTC converts a clock reading to PTP time, which has been 37 seconds
// ahead since 2017. A time that no message can carry becomes 0 or MaxTime.
func FromUTC(t time.Time) Time {
	n := len(leaps)
	for n > 0 && t.Unix() < leaps[n-1] {
		n--
	}
	switch seconds := t.Unix() + int64(firstOffset+n); {
	case seconds < 0:
		return 0
	case seconds >= 1<<32:
		return MaxTime
	default:
		return NewTime(uint32(seconds), uint32(t.Nanosecond()))
	}
}

// UTC is the inverse of FromUTC. A leap second reads as the second after it.
func (t Time) UTC() time.Time {
	seconds, n := int64(t/1e9), len(leaps)
	for n > 0 && seconds-int64(firstOffset+n) < leaps[n-1] {
		n--
	}
	return time.Unix(seconds-int64(firstOffset+n), int64(t%1e9)).UTC()
}
