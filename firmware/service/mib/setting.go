package mib

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// setting checks a requested value against the point's declaration, and returns
// the text to write to its file.
func (s *pointSpec) setting(value wire.Element) (string, error) {
	switch s.Type {
	case wire.Boolean:
		on, ok := value.Bool()
		if !ok {
			return "", fmt.Errorf("%s takes a boolean", s.Name)
		}
		if on {
			return "1", nil
		}
		return "0", nil
	case wire.String:
		text, ok := value.Text()
		if !ok || !slices.Contains(s.choices, string(text)) {
			return "", fmt.Errorf("%s takes one of %q", s.Name, s.choices)
		}
		return string(text), nil
	}
	n, err := s.allowedNumber(value)
	if err != nil {
		return "", err
	}
	return s.rawText(n)
}

func (s *pointSpec) allowedNumber(value wire.Element) (n number, err error) {
	var ok bool
	n.exact, n.whole = value.Int()
	if n.real, ok = value.Float(); value.Type() == wire.Float {
		n.real = decimal(n.real, -1, 32) // FLOAT 0.1 means 0.1
	}
	if !ok || !s.inRange(n.real) {
		return n, fmt.Errorf("%s takes a number from %v to %v", s.Name, *s.min, *s.max)
	}
	if s.Type.IsInteger() {
		if _, clipped := fit(s.Type, n); clipped || n.real != math.Trunc(n.real) {
			return n, fmt.Errorf("%s takes a whole number that fits type %v", s.Name, s.Type)
		}
	}
	return n, nil
}

func (s *pointSpec) inRange(v float64) bool { return v >= *s.min && v <= *s.max }

// rawText undoes scale and offset.
func (s *pointSpec) rawText(n number) (string, error) {
	if n.whole && !s.scaled() {
		return strconv.FormatInt(n.exact, 10), nil
	}
	raw := n.real
	if s.scaled() {
		raw = decimal((n.real-s.offset)/s.scale, significant, 64)
	}
	if s.round {
		raw = math.Round(raw)
		if applied := decimal(s.convert(number{real: raw}).real, significant, 64); !s.inRange(applied) {
			return "", fmt.Errorf("%v rounds to %v, outside %v to %v", n.real, applied, *s.min, *s.max)
		}
	}
	if raw == 0 {
		return "0", nil // never "-0"
	}
	return strconv.FormatFloat(raw, 'f', -1, 64), nil
}

// significant is the digits kept after scaling, so that 25.5 / 0.001 is 25500.
const significant = 13

func decimal(v float64, digits, bits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, bits), 64)
	return v
}
