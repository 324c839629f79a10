package pvl

import "time"

// NewTime returns t as a UTC date and time.
func NewTime(t time.Time) Value {
	return Value{Kind: Time, Text: t.UTC().Format(time.RFC3339Nano)}
}

// Time returns the value of a Time in UTC. A date alone is its midnight, a time alone
// falls on 1 January of year 0, and a leap second reads as the second after it.
func (v Value) Time() (time.Time, bool) {
	if v.Kind != Time {
		return time.Time{}, false
	}
	return parseTime([]byte(v.Text))
}

// parseTime reads a date, a time of day, or both joined by T.
func parseTime(word []byte) (time.Time, bool) {
	day, rest, ok := cutDate(word)
	switch {
	case !ok:
		day, rest = time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC), word
	case len(rest) == 0, len(rest) == 1 && rest[0] == 'Z':
		return day, true
	case rest[0] == 'T':
		rest = rest[1:]
	default:
		return time.Time{}, false
	}
	clock, rest, ok := cutClock(rest)
	if !ok {
		return time.Time{}, false
	}
	zone, ok := parseZone(rest)
	return day.Add(clock - zone), ok
}

// cutDate reads YYYY-MM-DD or YYYY-DDD.
func cutDate(b []byte) (day time.Time, rest []byte, ok bool) {
	digits, rest := cutDigits(b)
	if len(digits) != 4 {
		return day, nil, false
	}
	year := atoi(digits)
	if n, rest, ok := cutField(rest, '-', 3); ok {
		day = time.Date(year, 1, n, 0, 0, 0, 0, time.UTC)
		return day, rest, day.Year() == year
	}
	month, rest, hasMonth := cutField(rest, '-', 2)
	n, rest, hasDay := cutField(rest, '-', 2)
	day = time.Date(year, time.Month(month), n, 0, 0, 0, 0, time.UTC)
	return day, rest, hasMonth && hasDay && int(day.Month()) == month && day.Day() == n
}

// cutClock reads hh:mm[:ss[.fraction]].
func cutClock(b []byte) (clock time.Duration, rest []byte, ok bool) {
	hour, rest := cutDigits(b)
	minute, rest, ok := cutField(rest, ':', 2)
	if !ok || len(hour) != 2 || atoi(hour) > 23 || minute > 59 {
		return 0, nil, false
	}
	clock = time.Duration(atoi(hour)*60+minute) * time.Minute
	second, rest, ok := cutField(rest, ':', 2)
	clock += time.Duration(second) * time.Second
	if ok && len(rest) > 1 && rest[0] == '.' {
		var fraction []byte
		fraction, rest = cutDigits(rest[1:])
		unit := time.Second
		for _, c := range fraction {
			unit /= 10
			clock += time.Duration(c-'0') * unit
		}
	}
	return clock, rest, second <= 60
}

// parseZone reads nothing, Z, or the offset that PDS labels allow: +h, +hh or +hh:mm.
func parseZone(b []byte) (time.Duration, bool) {
	if len(b) == 0 || len(b) == 1 && b[0] == 'Z' {
		return 0, true
	}
	sign, rest := cutSign(b)
	hour, rest := cutDigits(rest)
	minute, rest, _ := cutField(rest, ':', 2)
	if len(sign) == 0 || len(hour) == 0 || len(hour) > 2 || atoi(hour) > 14 || minute > 59 || len(rest) > 0 {
		return 0, false
	}
	zone := time.Duration(atoi(hour)*60+minute) * time.Minute
	if sign[0] == '-' {
		zone = -zone
	}
	return zone, true
}

// cutField reads a separator and exactly width digits. Otherwise it returns b whole.
func cutField(b []byte, separator byte, width int) (n int, rest []byte, ok bool) {
	if len(b) == 0 || b[0] != separator {
		return 0, b, false
	}
	digits, rest := cutDigits(b[1:])
	if len(digits) != width {
		return 0, b, false
	}
	return atoi(digits), rest, true
}
