package trackfile

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// A timeForm is one way to write a time. A file keeps to one.
type timeForm uint8

const (
	asSeconds timeForm = iota
	asClock
	asTimeOfYear
	asDate
)

const twelveHours = "3:04:05 PM"

var errNotTime = errors.New("is not a time: use seconds, hh:mm:ss.fff or YYYY-MM-DD hh:mm:ss.fff")

// parseTime returns a time since any fixed moment, to the microsecond: only differences matter.
func parseTime(cell string, mark decimalMark, dates *calendar, scale float64) (time.Duration, timeForm, error) {
	if !strings.Contains(cell, ":") {
		f, err := mark.parse(cell)
		if err == errNotNumber || math.Abs(f*scale) > 4e9 {
			err = errNotTime
		}
		return fromSeconds(f * scale), asSeconds, err
	}
	cell = strings.ReplaceAll(strings.Replace(cell, ",", ".", 1), "\u202f", " ")
	if d, ok := parseClock(cell); ok {
		return d, asClock, nil
	}
	if t, err := time.Parse(twelveHours, cell); err == nil {
		return t.Sub(t.Truncate(24 * time.Hour)), asClock, nil
	}
	if d, ok := parseTimeOfYear(cell); ok {
		return d, asTimeOfYear, nil
	}
	t, err := dates.parse(cell)
	return t.Sub(time.Unix(0, 0)), asDate, err
}

// parseTimeOfYear reads ddd:hh:mm:ss[.f], as IRIG time codes give it.
func parseTimeOfYear(cell string) (time.Duration, bool) {
	day, clock, _ := strings.Cut(cell, ":")
	days, err := strconv.ParseUint(day, 10, 16)
	d, ok := parseClock(clock)
	return time.Duration(days)*24*time.Hour + d, ok && err == nil && days <= 366 && d < 24*time.Hour && strings.Count(clock, ":") == 2
}

// parseClock reads h:mm:ss[.f], and the mm:ss.f that spreadsheets make of it.
// Two plain fields could be hours or minutes, and are refused.
func parseClock(cell string) (time.Duration, bool) {
	clock, fraction, hasFraction := strings.Cut(cell, ".")
	fields := strings.Split(clock, ":")
	if len(fields) > 3 || hasFraction && !isDigits(fraction) || !hasFraction && len(fields) < 3 {
		return 0, false
	}
	seconds := 0.0
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || i > 0 && n > 59 {
			return 0, false
		}
		seconds = seconds*60 + float64(n)
	}
	part, _ := strconv.ParseFloat("0."+fraction, 64)
	return fromSeconds(seconds + part), true
}

func fromSeconds(s float64) time.Duration {
	return time.Duration(math.Round(s*1e6)) * time.Microsecond
}
