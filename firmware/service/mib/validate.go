package mib

import (
	"fmt"
	"slices"
	"strings"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// Limits of one node.
const (
	maxDevices = 256
	maxPoints  = 4096
	maxFiles   = 1024 // points read from files; each has a goroutine

	maxName        = 64
	maxUnit        = 32
	maxDescription = 255
	maxText        = 1024 // characters in a string value

	minPeriod = 10 * time.Millisecond
	maxPeriod = 24 * time.Hour
)

// A complaint takes what is wrong with one key of a declaration.
type complaint func(key, format string, args ...any)

func checkText(bad complaint, key, text string, limit int) {
	switch {
	case strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }):
		bad(key, "%q is not printable ASCII, which is all that MIB carries: write degC for °C, u for µ", text)
	case len(text) > limit:
		bad(key, "has %d characters: shorten it to %d", len(text), limit)
	}
}

// checkName keeps names apart from IDs, since commands take either.
func checkName(bad complaint, name string) {
	checkText(bad, "name", name, maxName)
	if strings.Trim(name, "0123456789 ") == "" {
		bad("name", "%q must have a character that is not a digit", name)
	}
}

// check examines the device itself, given those declared before it.
func (d *deviceSpec) check(bad complaint, earlier []deviceSpec) {
	checkName(bad, d.name)
	checkText(bad, "description", d.description, maxDescription)
	points, files := 0, 0
	for _, e := range append(slices.Clip(earlier), *d) {
		points += len(e.points)
		for i := range e.points {
			files += min(len(e.points[i].file), 1)
		}
	}
	switch {
	case slices.ContainsFunc(earlier, func(e deviceSpec) bool { return e.id == d.id }):
		bad("id", "%d is another device's ID too", d.id)
	case slices.ContainsFunc(earlier, func(e deviceSpec) bool { return e.name == d.name }):
		bad("name", "%q is another device's name too", d.name)
	case len(earlier) >= maxDevices || points > maxPoints || files > maxFiles:
		bad("id", "%d takes the node past its limit of %d devices and %d points, %d of them from files", d.id, maxDevices, maxPoints, maxFiles)
	}
}

// check examines a point, given those declared before it in its device.
func (s *pointSpec) check(bad complaint, earlier []pointSpec) {
	for i := range earlier {
		if earlier[i].ID == s.ID {
			bad("id", "%d is also the ID of %s", s.ID, earlier[i].Name)
		} else if earlier[i].Name == s.Name {
			bad("name", "%q is also the name of point %d", s.Name, earlier[i].ID)
		}
	}
	checkName(bad, s.Name)
	checkText(bad, "unit", s.Unit, maxUnit)
	checkText(bad, "description", s.Description, maxDescription)
	if s.Type < wire.Byte || s.Type > wire.String {
		bad("type", "must be byte, short, integer, long, float, double, boolean, timestamp or string")
		return
	}
	s.checkNumbers(bad)
	s.checkSize(bad)
	s.checkControl(bad)
	if s.checkRates(bad) {
		s.checkSource(bad)
	}
}

func finite(v float64) bool { return v-v == 0 }

func (s *pointSpec) checkNumbers(bad complaint) {
	keys := [...]string{"scale", "offset", "alarm_low", "alarm_high", "min", "max"}
	for i, v := range [...]*float64{&s.scale, &s.offset, s.AlarmLow, s.AlarmHigh, s.min, s.max} {
		if v != nil && !finite(*v) {
			bad(keys[i], "must be a finite number")
		}
	}
	switch {
	case s.scale == 0:
		bad("scale", "must not be 0")
	case !s.Type.IsNumber() && s.scaled():
		bad("type", "%v takes no scale or offset", s.Type)
	case s.Type == wire.String && (s.AlarmLow != nil || s.AlarmHigh != nil):
		bad("type", "string takes no alarm limits")
	case s.AlarmLow != nil && s.AlarmHigh != nil && *s.AlarmLow > *s.AlarmHigh:
		bad("alarm_low", "%v is above alarm_high, %v", *s.AlarmLow, *s.AlarmHigh)
	}
}

// checkSize refuses an array that would have to be split.
func (s *pointSpec) checkSize(bad complaint) {
	const arrayHeader = 2
	if s.Type == wire.String {
		if s.Count != 0 {
			bad("count", "cannot be used with type string")
		}
		return
	}
	if limit := min((port.MaxValueSize-arrayHeader)/s.Type.Size(), wire.MaxElements); s.Count < 0 || s.Count > limit {
		bad("count", "%d does not fit in one datagram: use 1 to %d values of type %v", s.Count, limit, s.Type)
	}
	if limit := (port.MaxValueSize - arrayHeader - wire.Double.Size()) / s.Type.Size(); s.samples > limit {
		bad("samples", "%d does not fit in one datagram: use up to %d of type %v", s.samples, limit, s.Type)
	}
}

func (s *pointSpec) checkRates(bad complaint) bool {
	for i, r := range s.Rates {
		switch {
		case r.Period < minPeriod || r.Period > maxPeriod:
			bad("period", "%v for %v is out of range: use 10ms to 24h", r.Period, r.Attention)
			return false
		case slices.ContainsFunc(s.Rates[:i], func(e Rate) bool { return e.Attention == r.Attention }):
			bad("attention", "names %v twice", r.Attention)
		}
	}
	if len(s.Rates) == 0 {
		bad("attention", "is empty: name screen, archive or observing")
	}
	return len(s.Rates) > 0
}

func (s *pointSpec) checkSource(bad complaint) {
	switch {
	case s.file == "" && (s.key != "" || s.field != 0 || s.separator != "" || s.samples != 0 || s.readTime != 0 || s.writable):
		bad("file", "is needed by key, field, separator, samples, read_time and writable")
	case s.file != "" && s.MaxAge != 0:
		bad("max_age", "applies only to a pushed point, which has no file")
	case s.MaxAge < 0:
		bad("max_age", "must be positive")
	case len(s.separator) > 1:
		bad("separator", "must be one ASCII character")
	case s.readTime < 0 || s.readTime >= s.interval():
		bad("read_time", "%v must be shorter than the %v between readings", s.readTime, s.interval())
	case s.samples > 0:
		s.checkSeries(bad)
	}
}

func (s *pointSpec) checkSeries(bad complaint) {
	interval := s.interval()
	switch {
	case s.Type != wire.Float && s.Type != wire.Double:
		bad("samples", "needs type float or double, so that a missed reading can be NaN")
	case s.Count != 0:
		bad("samples", "cannot be used with count")
	case interval < minPeriod:
		bad("samples", "%d puts readings %v apart: the least is %v", s.samples, interval, minPeriod)
	case slices.ContainsFunc(s.Rates, func(r Rate) bool { return r.Period%interval != 0 }):
		bad("samples", "%d puts readings %v apart, which does not divide every period exactly", s.samples, interval)
	}
}

func (s *pointSpec) checkControl(bad complaint) {
	ranged, listed := s.min != nil || s.max != nil, len(s.choices) > 0
	switch {
	case !s.writable && (ranged || listed || s.round):
		bad("writable", "must be true for min, max, choices or round; for alarms use alarm_low and alarm_high")
	case !s.writable:
	case s.key != "" || s.field != 0 || s.Count != 0 || s.samples != 0:
		bad("writable", "needs a file that holds only this value: remove key, field, count and samples")
	case s.Type.IsNumber() && (s.min == nil || s.max == nil || listed):
		bad("writable", "number needs min and max, and no choices")
	case s.Type.IsNumber() && *s.min > *s.max:
		bad("min", "%v is above max, %v", *s.min, *s.max)
	case !s.Type.IsNumber() && (ranged || s.round || listed != (s.Type == wire.String)):
		bad("writable", "string needs choices, and a boolean needs nothing: neither takes min, max or round")
	}
	for _, choice := range s.choices {
		checkText(bad, "choices", choice, maxName)
	}
	if description := s.describe(); listed && len(item(description.Build).Bytes()) == 0 {
		bad("choices", "do not fit in one datagram with the rest of the description: use fewer or shorter ones")
	}
}

// item returns what build makes, or the zero Element if that does not fit in a reply.
func item(build func(*wire.Builder)) (e wire.Element) {
	b := wire.NewBuilder(nil)
	build(&b)
	if encoded, err := b.Finish(); err == nil && len(encoded) <= port.ItemRoom {
		e.Decode(slices.Clone(encoded))
	}
	return e
}

// spec checks a declaration made by code.
func (d *Device) spec(earlier []deviceSpec) (spec deviceSpec, err error) {
	where := fmt.Sprintf("mib device %d", d.ID)
	bad := func(key, format string, args ...any) {
		if err == nil {
			err = fmt.Errorf("%s: %s %s", where, key, fmt.Sprintf(format, args...))
		}
	}
	spec = deviceSpec{id: d.ID, name: deviceName(d.Name, d.ID), description: d.Description}
	for _, p := range d.Points {
		p.AlarmLow, p.AlarmHigh, p.Rates = clone(p.AlarmLow), clone(p.AlarmHigh), slices.Clone(p.Rates)
		if len(p.Rates) == 0 {
			p.Rates = []Rate{{wire.Screen, defaultPeriod}}
		}
		spec.points = append(spec.points, pointSpec{Point: p, scale: 1})
	}
	spec.check(bad, earlier)
	for i := range spec.points {
		where = fmt.Sprintf("mib device %d, point %d", d.ID, spec.points[i].ID)
		spec.points[i].check(bad, spec.points[:i])
	}
	return spec, err
}

func deviceName(name string, id uint16) string {
	if name == "" {
		return fmt.Sprintf("device%d", id)
	}
	return name
}
