package mib

import (
	"bytes"
	"math"
	"strconv"
)

// TimeLayout is how AppendJSON writes a record's time: RFC 3339, in microseconds.
const TimeLayout = "2006-01-02T15:04:05.000000Z"

// AppendJSON appends the record as one JSON object, with the keys antenna, device,
// revision, attention, mjd, time and points. The time is null if it is no date.
func (r *Record) AppendJSON(dst []byte) []byte {
	return append(appendList(append(r.appendMembers(dst), `,"points":`...), r.Points()), '}')
}

// AppendJSON appends the object of [Record.AppendJSON] without its points.
func (h Header) AppendJSON(dst []byte) []byte { return append(h.appendMembers(dst), '}') }

func (h Header) appendMembers(dst []byte) []byte {
	dst = appendNumber(dst, `{"antenna":`, h.Antenna)
	dst = appendNumber(dst, `,"device":`, h.Device)
	dst = appendNumber(dst, `,"revision":`, h.Revision)
	dst = appendNumber(dst, `,"attention":`, uint16(h.Attention))
	dst = appendFloat(append(dst, `,"mjd":`...), float64(h.Time), 64)
	if t, ok := h.Time.Time(); ok {
		dst = append(t.AppendFormat(append(dst, `,"time":"`...), TimeLayout), '"')
	} else {
		dst = append(dst, `,"time":null`...)
	}
	return dst
}

// AppendJSON appends e as a plain JSON value. A TIMESTAMP is its MJD, a STRUCT is
// an object, and a MONITORPOINT is an object with id, status and values. NaN and
// the infinities are the strings "NaN", "Infinity" and "-Infinity". The output is
// printable ASCII.
//
// JSON readers keep only one of two equal keys, so a name that a STRUCT repeats
// gains "·" (which no STRING can hold) and the number of its occurrence.
func (e Element) AppendJSON(dst []byte) []byte {
	switch t := e.Type(); t {
	case Byte, Short, Integer, Long:
		n, _ := e.Int()
		return strconv.AppendInt(dst, n, 10)
	case Float, Double, Timestamp:
		f, _ := e.Float()
		return appendFloat(dst, f, 8*(t.Size()-1))
	case Boolean:
		v, _ := e.Bool()
		return strconv.AppendBool(dst, v)
	case String:
		text, _ := e.Text()
		return append(appendEscaped(append(dst, '"'), text), '"')
	case Array:
		return appendList(dst, e.Elements())
	case Struct:
		return appendStruct(dst, e)
	case MonitorPoint:
		id, status, _ := e.Point()
		dst = appendNumber(appendNumber(dst, `{"id":`, id), `,"status":`, uint16(status))
		return append(appendList(append(dst, `,"values":`...), e.Elements()), '}')
	case Device:
		r, _ := e.Record()
		return r.AppendJSON(dst)
	}
	return append(dst, "null"...)
}

func appendNumber(dst []byte, key string, n uint16) []byte {
	return strconv.AppendUint(append(dst, key...), uint64(n), 10)
}

func appendFloat(dst []byte, f float64, bits int) []byte {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return append(dst, `"NaN"`...)
	case math.IsInf(f, 1):
		return append(dst, `"Infinity"`...)
	case math.IsInf(f, -1):
		return append(dst, `"-Infinity"`...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(dst, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, bits)
}

func appendEscaped(dst, text []byte) []byte {
	const hex = "0123456789abcdef"
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ' || c == 0x7f:
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

func appendList(dst []byte, c Cursor) []byte {
	dst = append(dst, '[')
	for c.Len() > 0 {
		if dst = c.Next().AppendJSON(dst); c.Len() > 0 {
			dst = append(dst, ',')
		}
	}
	return append(dst, ']')
}

func appendStruct(dst []byte, e Element) []byte {
	dst = append(dst, '{')
	for c, pair := e.Elements(), 0; c.Len() > 0; pair++ {
		name, _ := c.Next().Text()
		dst = appendEscaped(append(dst, '"'), name)
		if earlier := countName(e.Elements(), pair, name); earlier > 0 {
			dst = appendNumber(dst, `\u00b7`, earlier+1)
		}
		if dst = c.Next().AppendJSON(append(dst, '"', ':')); c.Len() > 0 {
			dst = append(dst, ',')
		}
	}
	return append(dst, '}')
}

// countName returns how many of a STRUCT's first pairs have the given name.
func countName(c Cursor, pairs int, name []byte) (n uint16) {
	for range pairs {
		if other, _ := c.Next().Text(); bytes.Equal(other, name) {
			n++
		}
		c.Skip(1)
	}
	return n
}
