package mib

import (
	"cmp"
	"slices"
	"sort"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// A Device declares a set of points that are fed by code. All text is printable ASCII.
type Device struct {
	ID          uint16
	Name        string // default "device" and the ID
	Description string
	Points      []Point
}

// A Point declares one monitor point.
type Point struct {
	ID          uint16
	Name        string
	Type        wire.Type // Byte to String
	Unit        string
	Description string

	// Count, unless 0, makes the point an array of this many values.
	Count int

	// Rates default to the screen once a second.
	Rates []Rate

	// A value outside these limits sets a status bit.
	AlarmLow, AlarmHigh *float64

	// MaxAge is how long a pushed value is fresh. The default is three of the
	// shortest period, and at least 10 s.
	MaxAge time.Duration
}

// A Rate sends a point with one attention.
type Rate struct {
	Attention wire.Attention
	Period    time.Duration
}

// A deviceSpec is a device from the configuration or from code.
type deviceSpec struct {
	id                uint16
	name, description string
	points            []pointSpec
}

// A pointSpec adds to a Point what only the configuration can say.
type pointSpec struct {
	Point
	scale, offset float64

	file      string // empty for a pushed point
	key       string
	separator string
	field     int // the first to read, from 1; 0 is the first, or for a string the whole line
	readTime  time.Duration
	samples   int // unless 0, the point is a series of this many readings

	writable bool
	min, max *float64
	choices  []string
	round    bool
}

const (
	defaultPeriod   = time.Second
	defaultReadTime = 50 * time.Millisecond
	defaultMaxAge   = 10 * time.Second
)

func (s *pointSpec) shortestPeriod() time.Duration {
	return slices.MinFunc(s.Rates, func(a, b Rate) int { return cmp.Compare(a.Period, b.Period) }).Period
}

// interval returns the time between readings.
func (s *pointSpec) interval() time.Duration {
	return s.shortestPeriod() / time.Duration(max(s.samples, 1))
}

// lead returns how long before its tick a reading starts.
func (s *pointSpec) lead() time.Duration {
	return cmp.Or(s.readTime, min(s.interval()/2, defaultReadTime))
}

func (s *pointSpec) maxAge() time.Duration {
	return cmp.Or(s.MaxAge, max(3*s.shortestPeriod(), defaultMaxAge))
}

// describe returns what the service port says of the point.
func (s *pointSpec) describe() port.Point {
	d := port.Point{
		ID: s.ID, Name: s.Name, Type: s.Type.String(), Unit: s.Unit, Description: s.Description,
		Count:    uint8(max(s.Count, s.samples)),
		AlarmLow: clone(s.AlarmLow), AlarmHigh: clone(s.AlarmHigh),
		Writable: s.writable, Min: clone(s.min), Max: clone(s.max), Choices: slices.Clone(s.choices),
	}
	if s.samples > 0 {
		d.Interval = new(s.interval().Seconds())
	}
	for _, r := range s.Rates {
		d.Rates = append(d.Rates, port.Rate{Attention: r.Attention, Period: r.Period.Seconds()})
	}
	sort.Slice(d.Rates, func(i, j int) bool { return d.Rates[i].Attention < d.Rates[j].Attention })
	return d
}

func clone(v *float64) *float64 {
	if v == nil {
		return nil
	}
	return new(*v)
}
