package mib

import (
	"errors"
	"math"
	"sync"
	"syscall"
	"time"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A point holds the latest value of one monitor point. Its lock is never held
// across a read or a write of its file.
type point struct {
	*pointSpec
	item   wire.Element // its description, as the service port sends it
	failed func(error)  // told when the point starts to fail

	source *sensor.File // used by whoever set reading
	spare  sample       // likewise
	ticks  []chan struct{}

	mu      sync.Mutex
	value   sample        // the last good one, or a placeholder
	at      time.Time     // when value was read; zero for the placeholder
	tried   time.Time     // when the last finished reading began, good or bad
	failure string        // why that one failed
	errno   syscall.Errno // behind failure, if it came from the system
	reads   uint64        // finished readings
	reading bool
	slow    bool // the latest tick found no new reading
	writing bool
	series  series
}

// A sample is one reading, after scale and offset: numbers, or text.
type sample struct {
	numbers []number
	text    []byte
	clipped bool
}

func newPoint(spec *pointSpec, failed func(error)) *point {
	description := spec.describe()
	p := &point{pointSpec: spec, failed: failed, item: item(description.Build), series: newSeries(spec)}
	if spec.file != "" {
		p.source = sensor.NewFile(spec.file)
	}
	if spec.Type != wire.String {
		p.value.numbers = make([]number, max(spec.Count, 1))
	}
	return p
}

// store takes the outcome of a reading that began at the given time, unless a
// later one has overtaken it.
func (p *point) store(began time.Time, s *sample, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if began.Before(p.tried) {
		return
	}
	p.tried = began
	if err != nil {
		p.fail(err)
		return
	}
	copy(p.value.numbers, s.numbers)
	p.value.text, p.value.clipped = append(p.value.text[:0], s.text...), s.clipped
	p.at, p.failure = began, ""
}

// fail notes why a reading failed. A file that stays missing allocates nothing.
func (p *point) fail(err error) {
	errno, _ := errors.Unwrap(err).(syscall.Errno)
	if p.failure == "" {
		p.failed(err)
	} else if errno != 0 && errno == p.errno {
		return
	}
	p.failure, p.errno = err.Error(), errno
}

// A view is a point at one moment.
type view struct {
	value   wire.Element
	status  wire.Status
	age     time.Duration
	failure string
}

// view returns the point's value, built in buf. A series ends at tick, or with
// its latest reading if tick is zero.
func (p *point) view(buf []byte, now, tick time.Time) view {
	p.mu.Lock()
	defer p.mu.Unlock()
	v := view{status: p.health(now), failure: p.failure}
	if !p.at.IsZero() {
		v.age = max(now.Sub(p.at), 0)
	}
	b := wire.NewBuilder(buf[:0])
	switch {
	case p.samples > 0:
		v.status |= p.series.put(&b, p.pointSpec, tick)
	case p.Type == wire.String:
		b.Text(p.value.text)
	default:
		v.status |= p.putNumbers(&b, v.status)
	}
	encoded, _ := b.Finish() // check has made sure that it fits
	v.value.Decode(encoded)
	return v
}

// health returns the status bits that do not depend on the value.
func (p *point) health(now time.Time) (status wire.Status) {
	if p.failure != "" {
		status |= wire.StatusFailed
	}
	if p.slow {
		status |= wire.StatusSlow
	}
	if p.value.clipped {
		status |= wire.StatusClipped
	}
	if p.at.IsZero() {
		status |= wire.StatusEmpty
	} else if p.file == "" && now.Sub(p.at) > p.maxAge() {
		status |= wire.StatusStale
	}
	return status
}

func (p *point) putNumbers(b *wire.Builder, health wire.Status) (status wire.Status) {
	void := health&(wire.StatusFailed|wire.StatusEmpty) != 0
	if p.Count > 0 {
		b.BeginArray()
		defer b.End()
	}
	for _, n := range p.value.numbers {
		if void && p.hasNaN() {
			n = number{real: math.NaN()}
		}
		status |= p.putNumber(b, n)
	}
	if void {
		return 0
	}
	return status
}

// notify wakes the schedules that may be waiting for this point.
func (p *point) notify() {
	for _, wake := range p.ticks {
		select {
		case wake <- struct{}{}:
		default:
		}
	}
}
