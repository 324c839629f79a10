package rtsp

import (
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// An Anchor says what one end of a range is tied to.
type Anchor uint8

// The anchors.
const (
	Open  Anchor = iota // no end: past data flows into live data
	At                  // the bound's Time
	Start               // the earliest message
	Now                 // the latest message when the request arrives
	End                 // the same as Now, for the end of a range
)

var anchorNames = [...]string{Start: "start", Now: "now", End: "end"}

// A Bound is one end of a range.
type Bound struct {
	Anchor Anchor
	Time   tmns.Time
}

// A TimeForm is a way of writing times in a range.
type TimeForm uint8

// The forms.
const (
	Decimal TimeForm = iota // ptp-clock=seconds.fraction
	Packed                  // ptp-clock= one number, seconds<<32 | nanoseconds
	UTC                     // clock=19961108T143720.25Z
)

const utcLayout = "20060102T150405.999999999Z"

// A Range is a Range header (26.4.1.2). An end given as a time is exclusive.
type Range struct {
	From, Until Bound
	Form        TimeForm
}

// Everything returns the range that holds when a request has none.
func Everything() Range { return Range{From: Bound{Anchor: Start}, Until: Bound{Anchor: End}} }

// ParseRange reads a range. The optional forms that it lacks (npt, smpte,
// several ranges, ";time=") are refused with StatusNotImplemented.
func ParseRange(text string) (Range, error) {
	var r Range
	unit, span, _ := strings.Cut(text, "=")
	switch unit = strings.ToLower(strings.TrimSpace(unit)); {
	case unit == "npt" || strings.HasPrefix(unit, "smpte"):
		return r, Errorf(StatusNotImplemented, "%.20s ranges are not supported: use ptp-clock", unit)
	case unit != "ptp-clock" && unit != "clock":
		return r, Errorf(StatusInvalidRange, "%.40q is not ptp-clock=START-[END]", text)
	case strings.Contains(span, ";") || strings.Contains(span, ",") && strings.Contains(span, "="):
		return r, Errorf(StatusNotImplemented, "only one range, with no time parameter, is supported")
	case unit == "clock":
		r.Form = UTC
	}
	from, until, ok := strings.Cut(span, "-")
	if !ok {
		return r, Errorf(StatusInvalidRange, `the range has no "-" after its start`)
	}
	var err error
	if r.From, err = r.parseBound(from); err != nil {
		return r, err
	}
	if r.Until, err = r.parseBound(until); err != nil {
		return r, err
	}
	switch {
	case r.From.Anchor == Open || r.From.Anchor == End:
		return r, Errorf(StatusInvalidRange, `a range starts at "start", "now" or a time`)
	case r.Until.Anchor == Start:
		return r, Errorf(StatusInvalidRange, `a range ends at "end", "now" or a time, or has no end`)
	case r.From.Anchor == At && r.Until.Anchor == At && r.Until.Time <= r.From.Time:
		return r, Errorf(StatusInvalidRange, "the range's end is not after its start")
	}
	return r, nil
}

func (r *Range) parseBound(text string) (Bound, error) {
	text = strings.TrimSpace(text)
	for anchor, name := range anchorNames {
		if strings.EqualFold(text, name) {
			return Bound{Anchor: Anchor(anchor)}, nil
		}
	}
	if r.Form == UTC {
		t, err := time.Parse(utcLayout, text)
		if err != nil {
			return Bound{}, Errorf(StatusInvalidRange, "%.40q is not a UTC time such as 20260301T120000Z", text)
		}
		return Bound{At, tmns.FromUTC(t)}, nil
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil && n >= 1<<32 && uint32(n) < 1e9 {
		r.Form = Packed
		return Bound{At, tmns.NewTime(uint32(n>>32), uint32(n))}, nil
	}
	t, err := tmns.ParseTime(text)
	if err != nil {
		return Bound{}, Errorf(StatusInvalidRange, "%v", err)
	}
	return Bound{At, t}, nil
}

// String returns the header's value.
func (r Range) String() string {
	unit := "ptp-clock="
	if r.Form == UTC {
		unit = "clock="
	}
	return unit + r.format(r.From) + "-" + r.format(r.Until)
}

func (r Range) format(b Bound) string {
	switch {
	case b.Anchor != At:
		return anchorNames[b.Anchor]
	case r.Form == UTC:
		return b.Time.UTC().Format(utcLayout)
	case r.Form == Packed && (b.Time == 0 || b.Time.Seconds() > 0): // others would read as seconds
		return strconv.FormatUint(uint64(b.Time.Seconds())<<32|uint64(b.Time.Nanoseconds()), 10)
	}
	return b.Time.String()
}
