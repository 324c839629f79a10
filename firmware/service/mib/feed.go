package mib

import (
	"fmt"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A Feed gives values to the points of a device made by [Service.AddDevice]. Its
// methods never wait for the network, and may be called from any goroutine. Each
// value is sent on its point's next tick.
type Feed struct {
	service *Service
	device  *device
}

// Close removes the device, and frees its ID and name. Values set afterwards go nowhere.
func (f *Feed) Close() { f.service.remove(f.device) }

// Set stores a number, or one for each element of an array. A boolean is true
// unless 0, and a timestamp is an MJD.
func (f *Feed) Set(point uint16, values ...float64) error {
	p, err := f.find(point, false)
	if err != nil {
		return err
	}
	var room [4]number
	s := sample{numbers: room[:0]}
	for _, v := range values {
		if !finite(v) && !p.hasNaN() {
			return fmt.Errorf("%s has type %v, which cannot hold %v", p.Name, p.Type, v)
		}
		s.numbers = append(s.numbers, number{real: v})
	}
	return p.push(&s, len(values))
}

// SetText stores a string. Each character beyond ASCII is sent as "?", and sets
// the point's clipped bit.
func (f *Feed) SetText(point uint16, text string) error {
	p, err := f.find(point, true)
	if err != nil {
		return err
	}
	return p.pushFields([]string{text})
}

// Fail sets the point's failed bit until it next gets a value.
func (f *Feed) Fail(point uint16, cause error) error {
	p := f.device.point(point)
	if p == nil {
		return f.missing(point)
	}
	p.store(time.Now(), nil, fmt.Errorf("%s: %w", p.Name, cause))
	return nil
}

func (f *Feed) find(id uint16, text bool) (*point, error) {
	p := f.device.point(id)
	if p == nil {
		return nil, f.missing(id)
	}
	if text != (p.Type == wire.String) {
		return nil, fmt.Errorf("%s has type %v", p.Name, p.Type)
	}
	return p, nil
}

func (f *Feed) missing(id uint16) error {
	return fmt.Errorf("device %d has no point %d", f.device.spec.id, id)
}

// pushFields stores values written as a file would hold them.
func (p *point) pushFields(fields []string) error {
	var s sample
	for _, field := range fields {
		if err := p.take(&s, []byte(field)); err != nil {
			return err
		}
	}
	return p.push(&s, len(fields))
}

func (p *point) push(s *sample, values int) error {
	if p.file != "" {
		return fmt.Errorf("%s is read from %s: only a point with no file takes pushed values", p.Name, p.file)
	}
	if want := max(p.Count, 1); values != want {
		return fmt.Errorf("%s takes %d at a time, and got %d values", p.Name, want, values)
	}
	p.store(time.Now(), s, nil)
	return nil
}
