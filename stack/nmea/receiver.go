package nmea

import (
	"math"
	"slices"
	"time"
)

// A Fix is what a receiver said of one moment. A number that it did not give is NaN.
type Fix struct {
	// Valid is set for a position from satellites. Without it, only Satellites and Heard apply.
	Valid bool
	Time  time.Time // UTC; zero if the receiver has given no date
	Heard time.Time // when the fix's first sentence came, by the caller's clock

	Lat, Lon   float64 // WGS 84 degrees
	Altitude   float64 // metres above mean sea level, by the receiver's own geoid
	Separation float64 // of that geoid above the ellipsoid
	Course     float64 // degrees from true north
	Speed      float64 // metres a second
	// HorizontalError and VerticalError are one standard deviation, in metres.
	HorizontalError, VerticalError float64
	Satellites                     int
}

// NoFix returns a fix with nothing known.
func NoFix() Fix {
	nan := math.NaN()
	return Fix{Lat: nan, Lon: nan, Altitude: nan, Separation: nan, Course: nan, Speed: nan, HorizontalError: nan, VerticalError: nan}
}

// An epoch gathers the sentences of one moment.
type epoch struct {
	Fix
	clock         time.Duration
	day           time.Time
	kinds         uint8 // a bit for each kind of sentence seen
	void          bool  // a sentence said that there is no fix
	flat, upright bool  // a GSA said 2D, or 3D
	reported      bool
}

// A Receiver joins the sentences that share a time into one fix. It learns which
// kinds make up a cycle, so from the second on it reports a fix at its last
// sentence. The zero value is ready.
type Receiver struct {
	sentence sentence
	epoch    epoch
	cycle    uint8     // the kinds of the epoch before
	last     time.Time // of the latest dated fix
}

// Feed takes one line, received at now, and passes report each fix that it completes.
// A line with an error changes nothing.
func (r *Receiver) Feed(now time.Time, line []byte, report func(Fix)) error {
	s := &r.sentence
	if err := s.parse(line); err != nil {
		return err
	}
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == s.kind() })
	if i < 0 {
		return nil
	}
	next, bit := r.epoch, uint8(1)<<i
	if next.kinds == 0 {
		next = epoch{Fix: NoFix(), clock: noClock}
	}
	ended := false
	if field := kinds[i].clock; field > 0 {
		// A receiver that has no time yet shows a new cycle only by repeating itself.
		clock := s.clock(field)
		if ended = next.kinds&timed != 0 && (clock != next.clock || clock == noClock && next.kinds&bit != 0); ended {
			next = epoch{Fix: NoFix()}
		}
		if next.clock = clock; next.kinds&timed == 0 {
			next.Heard = now
		}
	}
	if kinds[i].read(s, &next); s.bad {
		return ErrField
	}
	if ended {
		r.finish(report)
		r.cycle = r.epoch.kinds
	}
	next.kinds |= bit
	if r.epoch = next; r.cycle != 0 && next.kinds&r.cycle == r.cycle {
		r.finish(report)
	}
	return nil
}

func (r *Receiver) finish(report func(Fix)) {
	e := &r.epoch
	if e.reported || e.kinds&located == 0 {
		return
	}
	e.reported = true
	f := e.Fix
	if f.Valid = !e.void && !math.IsNaN(f.Lat+f.Lon) && (f.Lat != 0 || f.Lon != 0); !f.Valid {
		f = NoFix()
		f.Heard, f.Satellites = e.Heard, e.Satellites
		report(f)
		return
	}
	if e.flat && !e.upright { // the height is then an assumption of the receiver's
		f.Altitude, f.VerticalError = math.NaN(), math.NaN()
	}
	const day = 24 * time.Hour
	switch {
	case e.clock == noClock:
	case !e.day.IsZero():
		f.Time = e.day.Add(e.clock)
	case !r.last.IsZero(): // the nearest day, so that midnight can pass between two dates
		f.Time = r.last.Add(-e.clock).Round(day).Add(e.clock)
	}
	r.last = f.Time
	report(f)
}
