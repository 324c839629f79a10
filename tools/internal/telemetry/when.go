package telemetry

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A When is a time as someone typed it.
type When struct {
	bound  rtsp.Bound
	offset time.Duration // from a bound that is Start or End, or from the range's start if it is Open
}

const whenForms = `write "2026-03-01 12:00:05", "12:00:05" (UTC unless a zone or "local" follows), "5m ago", "start+10s", "end-1m", "now" or PTP seconds`

// ParseWhen reads a time. now gives the date to a time of day, and the local zone.
func ParseWhen(text string, now time.Time) (When, error) {
	s := strings.ToLower(strings.Join(strings.Fields(text), " "))
	if before, ok := strings.CutSuffix(s, " ago"); ok {
		s = "-" + before
	}
	for word, anchor := range map[string]rtsp.Anchor{"start": rtsp.Start, "end": rtsp.End, "now": rtsp.Now, "": rtsp.Open} {
		rest, ok := strings.CutPrefix(s, word)
		if rest = strings.TrimSpace(rest); ok && rest == "" && word != "" {
			return When{bound: rtsp.Bound{Anchor: anchor}}, nil
		} else if ok && strings.IndexAny(rest, "+-") == 0 {
			return relative(anchor, rest, now)
		}
	}
	if t, ok := calendar(strings.ToUpper(s), now); ok {
		return at(tmns.FromUTC(t)), nil
	}
	if t, err := tmns.ParseTime(s); err == nil {
		return at(t), nil
	}
	if strings.Count(s, "/") == 2 || strings.Count(s, ".") >= 2 {
		return When{}, fmt.Errorf("%q could be day first or month first: put the year first, as in 2026-03-01", text)
	}
	return When{}, fmt.Errorf("%q is not a time: %s", text, whenForms)
}

func at(t tmns.Time) When { return When{bound: rtsp.Bound{Anchor: rtsp.At, Time: t}} }

func relative(anchor rtsp.Anchor, text string, now time.Time) (When, error) {
	amount := strings.TrimSpace(text[1:])
	for _, name := range []string{"seconds", "second", "minutes", "minute", "hours", "hour", "days", "day"} {
		amount = strings.Replace(amount, name, name[:1], 1)
	}
	d, err := config.ParseDuration(amount)
	if err != nil {
		return When{}, fmt.Errorf("%q %w", amount, err)
	}
	if text[0] == '-' {
		d = -d
	}
	if anchor == rtsp.Now || anchor == rtsp.Open && text[0] == '-' {
		return at(tmns.FromUTC(now.Add(d))), nil
	}
	return When{rtsp.Bound{Anchor: anchor}, d}, nil
}

// calendar reads a date (by month or by day of the year), a time of day, or both.
func calendar(s string, now time.Time) (time.Time, bool) {
	zone := time.UTC
	if before, ok := strings.CutSuffix(s, " LOCAL"); ok {
		s, zone = before, now.Location()
	}
	s = strings.NewReplacer(" UTC", "Z", " Z", "Z", " +", "+", " -", "-", "/", "-").Replace(s)
	for _, date := range []string{"2006-1-2 ", "2006-1-2T", "2006-002 ", "2006-002T", ""} {
		for _, clock := range []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "3:04PM"} {
			for _, offset := range []string{"", "Z07:00", "Z0700", "Z07"} {
				t, err := time.ParseInLocation(date+clock+offset, s, zone)
				if err == nil && date == "" {
					y, m, d := now.In(t.Location()).Date()
					t = time.Date(y, m, d, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location())
				}
				if err == nil {
					return t, true
				}
			}
		}
	}
	for _, layout := range []string{"2006-1-2", "2006-002", "20060102T150405Z"} {
		if t, err := time.ParseInLocation(layout, s, zone); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// Range joins two times; a nil until leaves the end open. It calls span for the
// first and last time of the data, but only if it needs them.
func Range(from When, until *When, span func() (first, last tmns.Time, err error)) (r rtsp.Range, err error) {
	resolve := func(w When, force bool) rtsp.Bound {
		if w.bound.Anchor != rtsp.At && (w.offset != 0 || force) && err == nil {
			var first, last tmns.Time
			if first, last, err = span(); w.bound.Anchor == rtsp.Start {
				last = first
			}
			w.bound = rtsp.Bound{Anchor: rtsp.At, Time: last}
		}
		w.bound.Time = min(max(w.bound.Time.Add(w.offset), 0), tmns.MaxTime)
		return w.bound
	}
	if from.bound.Anchor == rtsp.Open {
		return r, errors.New(`the start cannot be "+" a length: write "start+10s"`)
	}
	if r.From = resolve(from, false); r.From.Anchor == rtsp.End {
		r.From.Anchor = rtsp.Now
	}
	switch {
	case until == nil:
	case until.bound.Anchor == rtsp.Open:
		r.Until = resolve(When{resolve(When{bound: r.From}, true), until.offset}, false)
	default:
		r.Until = resolve(*until, false)
	}
	if err == nil && (r.Until.Anchor == rtsp.Start || r.From.Anchor == rtsp.At && r.Until.Anchor == rtsp.At && r.Until.Time <= r.From.Time) {
		err = fmt.Errorf("the end, %s, is not after the start, %s", Describe(r.Until), Describe(r.From))
	}
	return r, err
}

// Describe writes one end of a range for a person.
func Describe(b rtsp.Bound) string {
	if b.Anchor == rtsp.At {
		return b.Time.UTC().Format("2006-01-02 15:04:05.999999999 UTC")
	}
	return map[rtsp.Anchor]string{rtsp.Open: "Ctrl-C", rtsp.Start: "the start", rtsp.Now: "now", rtsp.End: "the end"}[b.Anchor]
}
