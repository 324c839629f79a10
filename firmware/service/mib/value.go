package mib

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A number is a reading. A whole one is also kept as an integer, because a
// float64 cannot hold every LONG.
type number struct {
	real  float64
	exact int64
	whole bool
}

func wholeNumber(n int64) number { return number{float64(n), n, true} }

var (
	trueWords  = [...]string{"true", "on", "yes", "y", "up", "high", "enabled"}
	falseWords = [...]string{"false", "off", "no", "n", "down", "low", "disabled"}
)

// parse reads one field as a value of type t.
func parse(t wire.Type, field []byte) (number, error) {
	if n, ok := parseNumber(field); ok {
		return n, nil
	}
	switch t {
	case wire.Boolean:
		for i := range trueWords {
			if bytes.EqualFold(field, []byte(trueWords[i])) {
				return wholeNumber(1), nil
			} else if bytes.EqualFold(field, []byte(falseWords[i])) {
				return wholeNumber(0), nil
			}
		}
		return number{}, fmt.Errorf("%.40q is not a boolean", field)
	case wire.Timestamp:
		when, err := time.Parse(time.RFC3339, string(field))
		if err != nil {
			return number{}, fmt.Errorf("%.40q is neither an MJD nor a time such as 2026-12-18T21:00:00Z", field)
		}
		return number{real: float64(wire.MJDOf(when))}, nil
	}
	if bytes.ContainsAny(field, ",;") {
		return number{}, fmt.Errorf("%.40q is not a number: use a decimal point, or set separator if it is a list", field)
	}
	return number{}, fmt.Errorf("%.40q is not a number", field)
}

// parseNumber reads a finite decimal number, or a whole one after 0x. It looks
// before it calls strconv, whose errors allocate.
func parseNumber(field []byte) (number, bool) {
	const longestLong = len("-9223372036854775808")
	digits := bytes.TrimLeft(field, "+-")
	switch {
	case len(digits) == 0 || digits[0] != '.' && (digits[0] < '0' || digits[0] > '9'):
		return number{}, false
	case len(digits) > 2 && digits[0] == '0' && digits[1]|0x20 == 'x':
		n, err := strconv.ParseInt(string(field), 0, 64)
		return wholeNumber(n), err == nil
	case len(field) <= longestLong && len(bytes.Trim(digits, "0123456789")) == 0:
		if n, err := strconv.ParseInt(string(field), 10, 64); err == nil {
			return wholeNumber(n), true
		}
	}
	f, err := strconv.ParseFloat(string(field), 64)
	return number{real: f}, err == nil
}

func (s *pointSpec) scaled() bool { return s.scale != 1 || s.offset != 0 }

// convert applies scale and offset.
func (s *pointSpec) convert(raw number) number {
	if !s.scaled() {
		return raw
	}
	// 42123 / 1000 is the double nearest to 42.123, and 42123 * 0.001 is not.
	if divisor := math.Round(1 / s.scale); divisor != 0 && 1/divisor == s.scale {
		return number{real: raw.real/divisor + s.offset}
	}
	return number{real: raw.real*s.scale + s.offset}
}

func (s *pointSpec) alarms(v float64) (status wire.Status) {
	if s.AlarmLow != nil && v < *s.AlarmLow {
		status |= wire.StatusLow
	}
	if s.AlarmHigh != nil && v > *s.AlarmHigh {
		status |= wire.StatusHigh
	}
	return status
}

// putNumber appends n as the point's type, and returns the status that it earns.
func (s *pointSpec) putNumber(b *wire.Builder, n number) wire.Status {
	status := s.alarms(n.real)
	switch s.Type {
	case wire.Double:
		b.Double(n.real)
	case wire.Timestamp:
		b.Timestamp(wire.MJD(n.real))
	case wire.Boolean:
		b.Boolean(n.real != 0)
	case wire.Float:
		if math.Abs(n.real) > math.MaxFloat32 {
			n.real, status = math.Copysign(math.MaxFloat32, n.real), status|wire.StatusClipped
		}
		b.Float(float32(n.real))
	default:
		status |= putInteger(b, s.Type, n)
	}
	return status
}

// fit rounds n to the nearest value of the integer type t.
func fit(t wire.Type, n number) (v int64, clipped bool) {
	highest := int64(math.MaxInt64) >> (64 - 8*(t.Size()-1))
	if !n.whole {
		switch rounded := math.Round(n.real); {
		case rounded >= 1<<63:
			return highest, true
		case rounded < -1<<63:
			return ^highest, true
		default:
			n.exact = int64(rounded)
		}
	}
	v = min(max(n.exact, ^highest), highest)
	return v, v != n.exact
}

func putInteger(b *wire.Builder, t wire.Type, n number) wire.Status {
	v, clipped := fit(t, n)
	switch t {
	case wire.Byte:
		b.Byte(int8(v))
	case wire.Short:
		b.Short(int16(v))
	case wire.Integer:
		b.Integer(int32(v))
	default:
		b.Long(v)
	}
	if clipped {
		return wire.StatusClipped
	}
	return 0
}

// hasNaN reports whether the point's type can say that it has no value.
func (s *pointSpec) hasNaN() bool { return s.Type.IsNumber() && !s.Type.IsInteger() }

// appendASCII appends text with "?" for each character that MIB cannot carry.
func appendASCII(dst, text []byte) (out []byte, clipped bool) {
	for _, r := range string(text) {
		if len(dst) == maxText {
			return dst, true
		}
		if r > 0x7f {
			r, clipped = '?', true
		}
		dst = append(dst, byte(r))
	}
	return dst, clipped
}
