package gnss

import (
	"time"

	"github.com/fieldgate/fieldgate/stack/nmea"
)

// The time is believed once agreeing fixes in a row give the clock's offset to within tolerance.
const (
	agreeing  = 3
	tolerance = 500 * time.Millisecond
)

// A clock is the node's clock service, which decides whether to take a time.
type clock interface {
	Offer(now time.Time, source string)
}

// A timekeeper offers the clock only a time that runs as a clock does, and not one that is stuck or wild.
type timekeeper struct {
	clock  clock
	last   time.Time     // of the fix before
	offset time.Duration // the greatest of the run, which is that of the fix least delayed
	run    int
}

func (k *timekeeper) observe(fix *nmea.Fix) {
	if !fix.Valid || fix.Time.IsZero() {
		k.run = 0
		return
	}
	if fix.Time.Equal(k.last) {
		return
	}
	offset := fix.Time.Sub(fix.Heard)
	if k.last = fix.Time; k.run == 0 || (offset-k.offset).Abs() > tolerance {
		k.run, k.offset = 0, offset
	}
	if k.run, k.offset = k.run+1, max(k.offset, offset); k.run == agreeing {
		k.run = 0
		k.clock.Offer(time.Now().Add(k.offset), "gnss")
	}
}
