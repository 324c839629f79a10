package pvl

import (
	"bytes"
	"strconv"
)

// Int returns the value of an Integer, in any radix. It reports false for
// other kinds and for a number that does not fit.
func (v Value) Int() (int64, bool) {
	if v.Kind != Integer {
		return 0, false
	}
	text, radix := v.Text, 10
	if sign, r, digits, ok := splitBased([]byte(text)); ok {
		text, radix = string(sign)+string(digits), r
	}
	n, err := strconv.ParseInt(text, radix, 64)
	if err != nil {
		return 0, false
	}
	return n, true
}

// Float returns the value of a Real or an Integer. It reports false for
// other kinds and for a number that does not fit.
func (v Value) Float() (float64, bool) {
	if n, ok := v.Int(); ok {
		return float64(n), true
	}
	if kind, ok := decimalKind([]byte(v.Text)); !ok || kind != v.Kind {
		return 0, false
	}
	f, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		return 0, false
	}
	return f, true
}

// decimalKind tells whether word is a decimal Integer or Real.
func decimalKind(word []byte) (Kind, bool) {
	_, rest := cutSign(word)
	whole, rest := cutDigits(rest)
	kind := Integer
	var fraction []byte
	if len(rest) > 0 && rest[0] == '.' {
		kind = Real
		fraction, rest = cutDigits(rest[1:])
	}
	if len(whole)+len(fraction) == 0 {
		return String, false
	}
	if len(rest) > 0 && upper(rest[0]) == 'E' {
		_, rest = cutSign(rest[1:])
		exponent, rest := cutDigits(rest)
		return Real, len(exponent) > 0 && len(rest) == 0
	}
	return kind, len(rest) == 0
}

// splitBased takes radix#digits# apart. PVL puts the sign before the radix;
// PDS labels put it before the digits, and that is read too.
func splitBased(word []byte) (sign []byte, radix int, digits []byte, ok bool) {
	sign, rest := cutSign(word)
	base, rest := cutDigits(rest)
	if len(base) > 2 || len(rest) < 3 || rest[0] != '#' || rest[len(rest)-1] != '#' {
		return nil, 0, nil, false
	}
	radix, digits = atoi(base), rest[1:len(rest)-1]
	if len(sign) == 0 {
		sign, digits = cutSign(digits)
	}
	if radix < 2 || radix > 16 || len(digits) == 0 {
		return nil, 0, nil, false
	}
	for _, c := range digits {
		if bytes.IndexByte([]byte("0123456789ABCDEF")[:radix], upper(c)) < 0 {
			return nil, 0, nil, false
		}
	}
	return sign, radix, digits, true
}

func cutSign(b []byte) (sign, rest []byte) {
	if len(b) > 0 && (b[0] == '+' || b[0] == '-') {
		return b[:1], b[1:]
	}
	return nil, b
}

func cutDigits(b []byte) (digits, rest []byte) {
	n := 0
	for n < len(b) && '0' <= b[n] && b[n] <= '9' {
		n++
	}
	return b[:n], b[n:]
}

// atoi converts at most nine decimal digits.
func atoi(digits []byte) int {
	n := 0
	for _, c := range digits {
		n = n*10 + int(c-'0')
	}
	return n
}
