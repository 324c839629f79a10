package trackfile

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// A decimalMark is '.' or ',', or 0 while a file has not shown which it uses.
type decimalMark byte

// markOf returns the decimal mark that a number proves. "1,234" and "1.234" prove nothing.
func markOf(cell string) decimalMark {
	last := strings.LastIndexAny(cell, ".,")
	if last < 0 || strings.Contains(cell, ":") || isGrouped(strings.TrimLeft(cell, "+-−"), cell[last:last+1]) {
		return 0
	}
	if _, err := decimalMark(cell[last]).parse(cell); err != nil {
		return 0
	}
	return decimalMark(cell[last])
}

// isGrouped reports whether s is a whole number with separator between its thousands.
func isGrouped(s, separator string) bool {
	groups := strings.Split(s, separator)
	for i, g := range groups {
		if !isDigits(g) || len(g) > 3 || i > 0 && len(g) < 3 {
			return false
		}
	}
	return len(groups) > 1 && s[0] != '0'
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

var (
	errNotNumber = errors.New("is not a number")
	errAmbiguous = errors.New("could be a decimal or thousands: save numbers without a thousands separator, or with other than three decimals")
)

func (m decimalMark) parse(cell string) (float64, error) {
	s := strings.Replace(cell, "−", "-", 1)
	unsigned := strings.TrimLeft(s, "+-")
	if m == 0 {
		if isGrouped(unsigned, ".") || isGrouped(unsigned, ",") {
			return 0, errAmbiguous
		}
		m = '.'
	}
	whole, fraction, hasMark := strings.Cut(unsigned, string(rune(m)))
	if !isDigits(whole) {
		for _, separator := range []string{".", ",", " ", "\u00a0", "\u202f", "'", "’"} {
			if isGrouped(whole, separator) {
				whole = strings.ReplaceAll(whole, separator, "")
			}
		}
	}
	if m == ',' && strings.Contains(whole, ".") {
		return 0, errNotNumber
	}
	if s = s[:len(s)-len(unsigned)] + whole; hasMark {
		s += "." + fraction
	}
	f, err := strconv.ParseFloat(s, 64)
	if err != nil || strings.ContainsAny(s, "xX_") || !(math.Abs(f) < 1e15) {
		return 0, errNotNumber
	}
	return f, nil
}
