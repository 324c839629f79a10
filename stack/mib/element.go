package mib

import "math"

// An Element is one checked data element. It borrows the bytes it was decoded
// from. The zero Element has type 0 and no value.
//
// Each accessor reports false, or returns nothing, for an element of another type.
type Element struct{ b []byte }

// Decode reads the element that fills b. The result borrows b and is valid until
// b is reused. On error e is zero and offset is where in b the fault lies.
func (e *Element) Decode(b []byte) (offset int, err error) {
	e.b = nil
	if offset, err = checkWhole(b); err == nil {
		e.b = b
	}
	return offset, err
}

// Type returns the element's type.
func (e Element) Type() Type {
	if len(e.b) == 0 {
		return 0
	}
	return Type(e.b[0])
}

// Bytes returns the element's wire form.
func (e Element) Bytes() []byte { return e.b }

// Int returns the value of a BYTE, SHORT, INTEGER or LONG.
func (e Element) Int() (int64, bool) {
	switch e.Type() {
	case Byte:
		return int64(int8(e.b[1])), true
	case Short:
		return int64(int16(be.Uint16(e.b[1:]))), true
	case Integer:
		return int64(int32(be.Uint32(e.b[1:]))), true
	case Long:
		return int64(be.Uint64(e.b[1:])), true
	}
	return 0, false
}

// Float returns the value of any number. A TIMESTAMP gives its [MJD], and a LONG
// beyond 2^53 is rounded.
func (e Element) Float() (float64, bool) {
	switch e.Type() {
	case Double, Timestamp:
		return math.Float64frombits(be.Uint64(e.b[1:])), true
	case Float:
		return float64(math.Float32frombits(be.Uint32(e.b[1:]))), true
	}
	n, ok := e.Int()
	return float64(n), ok
}

// Bool returns the value of a BOOLEAN.
func (e Element) Bool() (value, ok bool) {
	ok = e.Type() == Boolean
	return ok && e.b[1] == 1, ok
}

// Text returns the characters of a STRING. They may include control characters.
func (e Element) Text() ([]byte, bool) {
	if e.Type() != String {
		return nil, false
	}
	return e.b[stringHeader:], true
}

// Point returns the ID and status of a MONITORPOINT. Elements gives its values.
func (e Element) Point() (id uint16, status Status, ok bool) {
	if e.Type() != MonitorPoint {
		return 0, 0, false
	}
	return be.Uint16(e.b[1:]), Status(e.b[3]), true
}

// Elements returns a cursor over the elements of an ARRAY, the alternating names
// and values of a STRUCT, the values of a MONITORPOINT or the points of a DEVICE.
func (e Element) Elements() Cursor {
	t := e.Type()
	if t < Array {
		return Cursor{}
	}
	first := headerSize(t)
	return Cursor{rest: e.b[first:], left: int(e.b[first-1])}
}

// Field returns the first value of a STRUCT with the given name, or the zero Element.
func (e Element) Field(name string) Element {
	if e.Type() != Struct {
		return Element{}
	}
	for c := e.Elements(); c.Len() > 0; c.Skip(1) {
		if key, _ := c.Next().Text(); string(key) == name {
			return c.Next()
		}
	}
	return Element{}
}
