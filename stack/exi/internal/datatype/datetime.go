package datatype

import (
	"strconv"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
)

// layouts spells each Date-Time kind, without its time zone. Y is the year, M
// the month, D the day and t the time; anything else stands for itself.
var layouts = [...]string{
	DateTime: "Y-M-DTt", Time: "t", Date: "Y-M-D", YearMonth: "Y-M", Year: "Y",
	MonthDay: "--M-D", Day: "---D", Month: "--M",
}

// Parameters of Table 7-3.
const (
	yearOffset   = 2000
	monthDayBits = 9
	timeBits     = 17
	zoneBits     = 11
	zoneOffset   = 14 * 64
)

// A cursor reads the fields of a date, and remembers whether all were valid.
type cursor struct {
	text []byte
	bad  bool
}

func (c *cursor) take(mark byte) bool {
	if len(c.text) == 0 || c.text[0] != mark {
		return false
	}
	c.text = c.text[1:]
	return true
}

func (c *cursor) require(condition bool) { c.bad = c.bad || !condition }

// field reads two digits that lie between low and high.
func (c *cursor) field(low, high int) int {
	var digits []byte
	digits, c.text = cutDigits(c.text)
	v := int(wordValue(digits))
	c.require(len(digits) == 2 && low <= v && v <= high)
	return v
}

func (c *cursor) year() int64 {
	negative := c.take('-')
	var digits []byte
	digits, c.text = cutDigits(c.text)
	c.require(len(digits) == 4 || 4 < len(digits) && len(digits) <= wordSafe && digits[0] != '0')
	if negative {
		c.require(wordValue(digits) != 0)
		return -wordValue(digits)
	}
	return wordValue(digits)
}

func (c *cursor) time(w *bitio.Writer) {
	hour := c.field(0, 24)
	c.require(c.take(':'))
	minute := c.field(0, 59)
	c.require(c.take(':'))
	w.Bits((hour*64+minute)*64+c.field(0, 60), timeBits)
	var fraction []byte
	if c.take('.') {
		fraction, c.text = cutDigits(c.text)
		c.require(len(fraction) > 0)
	}
	present := len(trimTrailingZeros(fraction)) > 0
	if w.Bool(present); present {
		c.require(writeFraction(w, fraction))
	}
}

func (c *cursor) zone(w *bitio.Writer) {
	w.Bool(len(c.text) > 0)
	switch {
	case len(c.text) == 0:
	case c.take('Z'):
		w.Bits(zoneOffset, zoneBits)
	default:
		sign := 1
		if !c.take('+') {
			sign = -1
			c.require(c.take('-'))
		}
		hours := c.field(0, 14)
		c.require(c.take(':'))
		offset := hours*64 + c.field(0, 59)
		c.require(offset <= zoneOffset)
		w.Bits(zoneOffset+sign*offset, zoneBits)
	}
}

func encodeDateTime(w *bitio.Writer, text []byte, kind Kind) bool {
	c, layout, monthDay := cursor{text: text}, layouts[kind], 0
	for i := range len(layout) {
		switch layout[i] {
		case 'Y':
			w.Int(c.year() - yearOffset)
		case 'M':
			if monthDay = c.field(1, 12) * 32; i == len(layout)-1 {
				w.Bits(monthDay, monthDayBits)
			}
		case 'D':
			w.Bits(monthDay+c.field(1, 31), monthDayBits)
		case 't':
			c.time(w)
		default:
			c.require(c.take(layout[i]))
		}
	}
	c.zone(w)
	return !c.bad && len(c.text) == 0
}

func decodeDateTime(dst []byte, r *bitio.Reader, kind Kind) []byte {
	monthDay := 0
	for _, mark := range []byte(layouts[kind]) {
		switch mark {
		case 'Y':
			dst = appendYear(dst, r)
		case 'M':
			monthDay = r.Bits(monthDayBits)
			dst = appendField(dst, r, monthDay/32, 1, 12)
		case 'D':
			if kind == Day {
				monthDay = r.Bits(monthDayBits)
			}
			dst = appendField(dst, r, monthDay%32, 1, 31)
		case 't':
			dst = appendTime(dst, r)
		default:
			dst = append(dst, mark)
		}
	}
	if r.Bool() {
		dst = appendZone(dst, r)
	}
	return dst
}

const badDate = "a date or time is out of range"

func appendField(dst []byte, r *bitio.Reader, v, low, high int) []byte {
	if v < low || v > high {
		r.Fail(badDate)
	}
	return append(dst, '0'+byte(v/10), '0'+byte(v%10))
}

func appendYear(dst []byte, r *bitio.Reader) []byte {
	year := r.Int() + yearOffset
	if year <= -1e18 || year >= 1e18 {
		r.Fail(badDate)
	}
	if year < 0 {
		dst, year = append(dst, '-'), -year
	}
	for limit := int64(1000); limit > 1 && year < limit; limit /= 10 {
		dst = append(dst, '0')
	}
	return strconv.AppendInt(dst, year, 10)
}

func appendTime(dst []byte, r *bitio.Reader) []byte {
	time := r.Bits(timeBits)
	dst = append(appendField(dst, r, time>>12, 0, 24), ':')
	dst = append(appendField(dst, r, time>>6&63, 0, 59), ':')
	if dst = appendField(dst, r, time&63, 0, 60); r.Bool() {
		dst = appendReversed(append(dst, '.'), r, 0)
	}
	return dst
}

func appendZone(dst []byte, r *bitio.Reader) []byte {
	offset, sign := r.Bits(zoneBits)-zoneOffset, byte('+')
	if offset == 0 {
		return append(dst, 'Z')
	} else if offset < 0 {
		offset, sign = -offset, '-'
	}
	dst = append(appendField(append(dst, sign), r, offset/64, 0, 14), ':')
	return appendField(dst, r, offset%64, 0, 59)
}
