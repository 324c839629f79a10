package mib

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// rewriteTime is how long a file may stay empty while a script rewrites it.
const rewriteTime = 2 * time.Millisecond

var errEmptyFile = errors.New("the file is empty")

// read takes one reading from a file.
func (s *pointSpec) read(file *sensor.File, into *sample) error {
	text, err := file.Read()
	if err == nil && len(text) == 0 {
		time.Sleep(rewriteTime)
		text, err = file.Read()
	}
	if err != nil {
		return err
	}
	if err = s.extract(text, into); err != nil {
		return fmt.Errorf("%s: %w", s.file, err)
	}
	return nil
}

// extract finds the point's value in a file's content.
func (s *pointSpec) extract(text []byte, into *sample) (err error) {
	if len(text) == 0 {
		return errEmptyFile
	}
	if text, err = plainText(text); err != nil {
		return err
	}
	selector := sensor.Selector{Key: s.key}
	if s.separator != "" {
		selector.Separator = s.separator[0]
	}
	text, found := selector.Select(text)
	if !found {
		return fmt.Errorf("no line starts with %q", s.key)
	}
	if s.Type == wire.String && s.field == 0 {
		line, _ := sensor.CutLine(text)
		return s.take(into, line)
	}
	into.numbers = into.numbers[:0]
	first := max(s.field, 1)
	for n := 1; n < first+max(s.Count, 1) && err == nil; n++ {
		if len(text) == 0 {
			return fmt.Errorf("field %d is missing", n)
		}
		var field []byte
		if field, text = selector.Next(text); n >= first {
			err = s.take(into, field)
		}
	}
	return err
}

// plainText undoes a byte-order mark or UTF-16, and the NUL that ends a device tree's strings.
func plainText(text []byte) ([]byte, error) {
	if text[0] >= 0xef || len(text) > 2 && (text[0] == 0 || text[1] == 0) {
		decoded, err := textenc.Decode(text)
		return bytes.TrimRight(decoded, "\x00"), err
	}
	return bytes.TrimRight(text, "\x00"), nil
}

// take adds one field of text to a sample.
func (s *pointSpec) take(into *sample, field []byte) error {
	if s.Type == wire.String {
		into.text, into.clipped = appendASCII(into.text[:0], field)
		return nil
	}
	n, err := parse(s.Type, field)
	into.numbers = append(into.numbers, s.convert(n))
	return err
}

// claim reports whether the caller may read the point's file, and how many
// readings have finished. A reading that hangs keeps its claim, even into the next
// Run, so a dead sensor ties up one goroutine at most.
func (p *point) claim() (ok bool, reads uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	ok, p.reading = !p.reading, true
	return ok, p.reads
}

// sampleClaimed takes a reading and gives up the claim. A series files it under tick.
func (p *point) sampleClaimed(tick time.Time) {
	began := time.Now()
	err := p.read(p.source, &p.spare)
	p.store(began, &p.spare, err)
	p.mu.Lock()
	if p.samples > 0 {
		value := math.NaN()
		if err == nil {
			value = p.spare.numbers[0].real
		}
		p.series.add(tick, value)
	}
	p.reading, p.reads = false, p.reads+1 // together: whoever found the claim taken waits for this count
	p.mu.Unlock()
	p.notify()
}

// serve takes a reading for each claim handed to it, until requests is closed.
func (p *point) serve(requests <-chan struct{}) {
	for range requests {
		p.sampleClaimed(time.Time{})
	}
}

// runSeries takes a reading just before each of the series' ticks.
func (p *point) runSeries(ctx context.Context, clock wallClock) {
	g := newGrid(clock, p.interval())
	for {
		tick := g.next()
		if !g.sleepUntil(ctx, tick.Add(-p.lead())) {
			if ctx.Err() != nil {
				return
			}
			continue
		}
		if ok, _ := p.claim(); ok {
			p.sampleClaimed(tick)
		}
	}
}
