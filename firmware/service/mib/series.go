package mib

import (
	"math"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A series keeps the recent readings of a point that sends several in each
// record, as the specification suggests for total power. Readings are filed by
// tick, so that one that is missed leaves a gap and shifts no other.
type series struct {
	interval time.Duration
	ring     []seriesSlot // twice what a record holds, since the record may be late
	latest   int64
}

type seriesSlot struct {
	tick  int64 // in intervals since 1970
	value float64
}

func newSeries(s *pointSpec) series {
	ring := make([]seriesSlot, 2*s.samples)
	for i := range ring {
		ring[i].value = math.NaN()
	}
	return series{interval: s.interval(), ring: ring}
}

func (s *series) index(tick time.Time) int64 { return tick.UnixNano() / int64(s.interval) }

func (s *series) slot(index int64) *seriesSlot {
	return &s.ring[uint64(index)%uint64(len(s.ring))]
}

func (s *series) add(tick time.Time, value float64) {
	s.latest = s.index(tick)
	*s.slot(s.latest) = seriesSlot{s.latest, value}
}

func (s *series) has(tick time.Time) bool { return s.slot(s.index(tick)).tick == s.index(tick) }

// put appends the interval and the readings that end at tick, or the latest ones
// if tick is zero.
func (s *series) put(b *wire.Builder, spec *pointSpec, tick time.Time) (status wire.Status) {
	last := s.latest
	if !tick.IsZero() {
		last = s.index(tick)
	}
	b.BeginArray()
	b.Double(s.interval.Seconds())
	for index := last - int64(spec.samples) + 1; index <= last; index++ {
		n := number{real: math.NaN()}
		if slot := s.slot(index); slot.tick == index {
			n.real = slot.value
		}
		status |= spec.putNumber(b, n)
	}
	b.End()
	return status
}
