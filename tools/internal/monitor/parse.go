package monitor

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// ParseValue reads what a person typed as a value for p. The board checks its range.
func ParseValue(p *port.Point, text string) (value mib.Element, err error) {
	b := mib.NewBuilder(nil)
	switch t, _ := mib.ParseType(p.Type); t {
	case mib.String:
		b.String(text)
	case mib.Boolean:
		switch strings.ToLower(text) {
		case "true", "on", "yes", "1":
			b.Boolean(true)
		case "false", "off", "no", "0":
			b.Boolean(false)
		default:
			return value, fmt.Errorf("%s takes on or off, not %q", p.Name, text)
		}
	default:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			b.Long(n)
		} else if f, err := strconv.ParseFloat(text, 64); err == nil {
			b.Double(f)
		} else if when, err := time.Parse(time.RFC3339, text); err == nil && t == mib.Timestamp {
			b.Timestamp(mib.MJDOf(when))
		} else {
			return value, fmt.Errorf("%s takes a number such as 12.5, not %q", p.Name, text)
		}
	}
	encoded, err := b.Finish()
	if err != nil {
		return value, fmt.Errorf("%q cannot be sent: %w", text, err)
	}
	_, err = value.Decode(encoded)
	return value, err
}

// ParseTime reads a date, a time (UTC unless it has a zone), an MJD, or a
// duration, which is that long before now.
func ParseTime(text string, now time.Time) (time.Time, error) {
	iso := strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, iso); err == nil {
			return t, nil
		}
	}
	// Five digits cover 1886 to 2132, and keep out a year or a count of seconds.
	if mjd, err := strconv.ParseFloat(text, 64); err == nil && mjd >= 10000 && mjd < 100000 {
		t, _ := mib.MJD(mjd).Time()
		return t, nil
	}
	if ago, err := time.ParseDuration(text); err == nil {
		return now.Add(-ago.Abs()), nil
	}
	return time.Time{}, fmt.Errorf("%q is not a time: write 2026-12-18, 2026-12-18T21:00:00Z, an MJD such as 61392.5, or 15m for 15 minutes ago", text)
}
