package datatype

import (
	"slices"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
)

// Limits on a number of any size. They bound the quadratic cost of changing its base.
const (
	MaxDigits = 1000
	maxGroups = MaxDigits/2 + 1 // of seven bits
	wordSafe  = 18              // digits that always fit in an int64
)

func cutSign(text []byte) (negative bool, rest []byte) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

func cutDigits(text []byte) (digits, rest []byte) {
	i := 0
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return text[:i], text[i:]
}

func trimLeadingZeros(digits []byte) []byte {
	for len(digits) > 0 && digits[0] == '0' {
		digits = digits[1:]
	}
	return digits
}

func trimTrailingZeros(digits []byte) []byte {
	for len(digits) > 0 && digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	return digits
}

// parseInteger returns the significant digits of an integer; none for zero.
func parseInteger(text []byte) (negative bool, digits []byte, ok bool) {
	negative, text = cutSign(text)
	all, rest := cutDigits(text)
	digits = trimLeadingZeros(all)
	return negative && len(digits) > 0, digits, len(all) > 0 && len(rest) == 0
}

func wordValue(digits []byte) (v int64) {
	for _, d := range digits {
		v = v*10 + int64(d-'0')
	}
	return v
}

// writeDigits writes the number with these digits, minus less (0 or 1), as an Unsigned Integer.
func writeDigits(w *bitio.Writer, digits []byte, less int) bool {
	if len(digits) <= wordSafe {
		w.Uint(uint64(wordValue(digits) - int64(less)))
		return true
	}
	return len(digits) <= MaxDigits && writeManyDigits(w, digits, less)
}

func writeManyDigits(w *bitio.Writer, digits []byte, borrow int) bool {
	var groups [maxGroups]byte // least significant first
	n := 1
	for _, d := range digits {
		carry := int(d - '0')
		for i := range n {
			carry += int(groups[i]) * 10
			groups[i], carry = byte(carry&0x7f), carry>>7
		}
		if carry > 0 {
			groups[n], n = byte(carry), n+1
		}
	}
	for i := 0; borrow > 0; i++ {
		if groups[i] > 0 {
			borrow = 0
		}
		groups[i] = (groups[i] - 1) & 0x7f
	}
	for n > 1 && groups[n-1] == 0 {
		n--
	}
	for _, g := range groups[:n-1] {
		w.Byte(g | 0x80)
	}
	w.Byte(groups[n-1])
	return true
}

// writeFraction writes the digits after a decimal point, in reverse order.
func writeFraction(w *bitio.Writer, digits []byte) bool {
	if digits = trimTrailingZeros(digits); len(digits) > wordSafe {
		return len(digits) <= MaxDigits && writeLongFraction(w, digits)
	}
	var v uint64
	for i := len(digits) - 1; i >= 0; i-- {
		v = v*10 + uint64(digits[i]-'0')
	}
	w.Uint(v)
	return true
}

func writeLongFraction(w *bitio.Writer, digits []byte) bool {
	var room [MaxDigits]byte
	reversed := append(room[:0], digits...)
	slices.Reverse(reversed)
	return writeManyDigits(w, reversed, 0)
}

// appendReversed reads an Unsigned Integer, adds more (0 or 1), and appends the
// digits, least significant first.
func appendReversed(dst []byte, r *bitio.Reader, more int) []byte {
	var v uint64
	for shift := 0; shift < 63; shift += 7 {
		b := r.Byte()
		if v |= uint64(b&0x7f) << shift; b < 0x80 {
			for v += uint64(more); v >= 10; v /= 10 {
				dst = append(dst, '0'+byte(v%10))
			}
			return append(dst, '0'+byte(v))
		}
	}
	return appendManyReversed(dst, r, v, more)
}

// appendManyReversed goes on where the low 63 bits have been read.
func appendManyReversed(dst []byte, r *bitio.Reader, low uint64, more int) []byte {
	var groups [maxGroups]byte
	n := 0
	for ; n < 9; n++ {
		groups[n] = byte(low >> (7 * n) & 0x7f)
	}
	for b := byte(0x80); b >= 0x80; n++ {
		if n == maxGroups {
			r.Fail("a number has more than " + strconv.Itoa(MaxDigits) + " digits")
			return dst
		}
		b = r.Byte()
		groups[n] = b & 0x7f
	}
	for n > 0 || more > 0 {
		rest := 0
		for i := n - 1; i >= 0; i-- {
			rest = rest<<7 | int(groups[i])
			groups[i], rest = byte(rest/10), rest%10
		}
		for n > 0 && groups[n-1] == 0 {
			n--
		}
		dst, more = append(dst, '0'+byte((rest+more)%10)), (rest+more)/10
	}
	return dst
}

func appendDigits(dst []byte, r *bitio.Reader, more int) []byte {
	start := len(dst)
	dst = appendReversed(dst, r, more)
	slices.Reverse(dst[start:])
	return dst
}

func encodeInteger(w *bitio.Writer, text []byte, signed bool) bool {
	negative, digits, ok := parseInteger(text)
	if signed {
		w.Bool(negative)
	}
	if negative {
		return ok && signed && writeDigits(w, digits, 1)
	}
	return ok && writeDigits(w, digits, 0)
}

func decodeInteger(dst []byte, r *bitio.Reader, signed bool) []byte {
	if signed && r.Bool() {
		return appendDigits(append(dst, '-'), r, 1)
	}
	return appendDigits(dst, r, 0)
}

func (t *Type) encodeBounded(w *bitio.Writer, text []byte) bool {
	negative, digits, ok := parseInteger(text)
	offset := wordValue(digits) - t.Min
	if negative {
		offset = -wordValue(digits) - t.Min
	}
	w.Bits(int(offset), bitio.Width(t.Count))
	return ok && len(digits) <= wordSafe && 0 <= offset && offset < int64(t.Count)
}

func (t *Type) decodeBounded(dst []byte, r *bitio.Reader) []byte {
	return strconv.AppendInt(dst, t.Min+int64(r.Bits(bitio.Width(t.Count))), 10)
}
