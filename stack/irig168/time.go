package irig168

import (
	"fmt"
	"time"
)

// An ATime is an absolute time to the microsecond (section 9.2). Zero stands for no time.
//
//	| 4 unused | year 12                    |
//	| 2 unused | day of year 9   | hour 5   |
//	| minute 6 | second 6 | microsecond, top 4 |
//	| microsecond, low 16                   |
type ATime uint64

// NewATime returns t in UTC, or zero if its year does not fit.
func NewATime(t time.Time) ATime {
	t = t.UTC()
	year := t.Year()
	if year < 0 || year > 0xfff {
		return 0
	}
	hour, minute, second := t.Clock()
	return ATime(year)<<48 | ATime(t.YearDay())<<37 | ATime(hour)<<32 |
		ATime(minute)<<26 | ATime(second)<<20 | ATime(t.Nanosecond()/1000)
}

func (a ATime) field(shift, width int) int { return int(a >> shift & (1<<width - 1)) }

// Time returns a, and reports whether its fields are in range.
// A leap second reads as the second after it, as POSIX time counts it.
func (a ATime) Time() (time.Time, bool) {
	year, day := a.field(48, 12), a.field(37, 9)
	hour, minute, second, micro := a.field(32, 5), a.field(26, 6), a.field(20, 6), a.field(0, 20)
	t := time.Date(year, time.January, day, hour, minute, 0, 0, time.UTC)
	if t.Year() != year || hour > 23 || minute > 59 || second > 60 || micro > 999999 || day == 0 {
		return time.Time{}, false
	}
	return t.Add(time.Duration(second)*time.Second + time.Duration(micro)*time.Microsecond), true
}

// String returns a in the form of RFC 3339, showing a leap second as :60.
func (a ATime) String() string {
	if a == 0 {
		return "none"
	}
	if _, ok := a.Time(); !ok {
		return fmt.Sprintf("invalid(%016x)", uint64(a))
	}
	minute, _ := (a >> 26 << 26).Time()
	return fmt.Sprintf("%s:%02d.%06dZ", minute.Format("2006-01-02T15:04"), a.field(20, 6), a.field(0, 20))
}

// An RTime counts milliseconds from a reference, and wraps after 49.7 days (section 9.1).
type RTime uint32

// rTimeSpan is the period of an RTime.
const rTimeSpan = (1 << 32) * time.Millisecond

// maxSampleSkew is how far a sample's time may lie from the sender's clock.
// Beyond half its period an RTime cannot be told from another.
const maxSampleSkew = 24 * 24 * time.Hour

// NewRTime returns the whole milliseconds of d, wrapped.
func NewRTime(d time.Duration) RTime { return RTime(d.Milliseconds()) }

// Unwrap returns the duration nearest to near that r can stand for.
func (r RTime) Unwrap(near time.Duration) time.Duration {
	ms := near.Milliseconds()
	return time.Duration(ms+int64(int32(r-RTime(ms)))) * time.Millisecond
}

// sooner returns the earlier deadline, where zero is none.
func sooner(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// due reports whether a deadline is set and has come.
func due(now, deadline time.Time) bool { return !deadline.IsZero() && !now.Before(deadline) }
