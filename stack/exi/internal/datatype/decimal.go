package datatype

import (
	"math"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
)

// A decimal is a number cut at its point.
type decimal struct {
	negative        bool
	whole, fraction []byte // without leading and trailing zeros
}

func cutDecimal(text []byte) (d decimal, rest []byte, ok bool) {
	d.negative, rest = cutSign(text)
	d.whole, rest = cutDigits(rest)
	if len(rest) > 0 && rest[0] == '.' {
		d.fraction, rest = cutDigits(rest[1:])
	}
	ok = len(d.whole)+len(d.fraction) > 0
	d.whole, d.fraction = trimLeadingZeros(d.whole), trimTrailingZeros(d.fraction)
	return d, rest, ok
}

func encodeDecimal(w *bitio.Writer, text []byte) bool {
	d, rest, ok := cutDecimal(text)
	w.Bool(d.negative)
	return ok && len(rest) == 0 && writeDigits(w, d.whole, 0) && writeFraction(w, d.fraction)
}

func decodeDecimal(dst []byte, r *bitio.Reader) []byte {
	if r.Bool() {
		dst = append(dst, '-')
	}
	dst = appendDigits(dst, r, 0)
	point := len(dst)
	if dst = appendReversed(append(dst, '.'), r, 0); string(dst[point:]) == ".0" {
		return dst[:point]
	}
	return dst
}

// specialExponent marks INF, -INF and NaN. Other exponents lie strictly between it and its negation.
const specialExponent = -1 << 14

func encodeFloat(w *bitio.Writer, text []byte) bool {
	mantissa, exponent, ok := int64(0), int64(specialExponent), true
	switch string(text) {
	case "INF":
		mantissa = 1
	case "-INF":
		mantissa = -1
	case "NaN":
	default:
		mantissa, exponent, ok = parseFloat(text)
	}
	w.Int(mantissa)
	w.Int(exponent)
	return ok
}

// parseFloat returns a mantissa without trailing zeros, and its exponent of ten.
func parseFloat(text []byte) (mantissa, exponent int64, ok bool) {
	d, rest, ok := cutDecimal(text)
	if len(rest) > 0 {
		negative, digits, valid := parseInteger(rest[1:])
		if ok = ok && valid && rest[0]|0x20 == 'e' && len(digits) <= wordSafe; negative {
			exponent = -wordValue(digits)
		} else {
			exponent = wordValue(digits)
		}
	}
	exponent -= int64(len(d.fraction))
	if len(d.fraction) == 0 {
		significant := trimTrailingZeros(d.whole)
		d.whole, exponent = significant, exponent+int64(len(d.whole)-len(significant))
	} else if len(d.whole) == 0 {
		d.fraction = trimLeadingZeros(d.fraction)
	}
	var magnitude uint64
	for _, digits := range [2][]byte{d.whole, d.fraction} {
		for _, c := range digits {
			magnitude = magnitude*10 + uint64(c-'0')
		}
	}
	limit := uint64(math.MaxInt64)
	if mantissa = int64(magnitude); d.negative {
		mantissa, limit = -mantissa, limit+1
	}
	if magnitude == 0 {
		exponent = 0
	}
	ok = ok && len(d.whole)+len(d.fraction) <= wordSafe+1 && magnitude <= limit
	return mantissa, exponent, ok && specialExponent < exponent && exponent < -specialExponent
}

func decodeFloat(dst []byte, r *bitio.Reader) []byte {
	switch mantissa, exponent := r.Int(), r.Int(); {
	case exponent < specialExponent || exponent >= -specialExponent:
		r.Fail("the exponent of a float is out of range")
		return dst
	case exponent != specialExponent:
		return appendFloat(dst, mantissa, int(exponent))
	case mantissa == 1:
		return append(dst, "INF"...)
	case mantissa == -1:
		return append(dst, "-INF"...)
	}
	return append(dst, "NaN"...)
}

// appendFloat writes 52.125 or 1500 as such, and uses an exponent where that would take many zeros.
func appendFloat(dst []byte, mantissa int64, exponent int) []byte {
	const zeros = "000000"
	var room [20]byte
	negative, digits := cutSign(strconv.AppendInt(room[:0], mantissa, 10))
	if negative {
		dst = append(dst, '-')
	}
	switch point := len(digits) + exponent; {
	case mantissa == 0:
		return append(dst, '0')
	case exponent > len(zeros) || -point > len(zeros):
		return strconv.AppendInt(append(append(dst, digits...), 'E'), int64(exponent), 10)
	case exponent >= 0:
		return append(append(dst, digits...), zeros[:exponent]...)
	case point > 0:
		return append(append(append(dst, digits[:point]...), '.'), digits[point:]...)
	default:
		return append(append(append(dst, "0."...), zeros[:-point]...), digits...)
	}
}
