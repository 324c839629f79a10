// Package pvl reads and writes the Parameter Value Language of CCSDS 641.0.
//
// [Parse] builds a [Module] and [Module.Append] writes one. [Valid], [Find] and
// [AppendString] serve code on a packet path: they do not allocate.
//
// PVL has no escapes, so some text cannot be written at all. Such a value is refused,
// never altered. Bytes above ASCII are carried as they are, in both directions.
package pvl

import (
	"math"
	"strconv"
	"strings"
)

// Limits on what is read and written.
const (
	MaxSize  = 1 << 20 // bytes in one module
	MaxDepth = 32      // blocks, sequences and sets inside one another
)

// A Kind is the form of a [Value].
type Kind uint8

// The kinds of value. Group and Object are the two kinds of aggregation block.
const (
	String Kind = iota
	Integer
	Real
	Time
	Sequence
	Set
	Group
	Object
)

// A Value is what stands to the right of a name.
type Value struct {
	Kind  Kind
	Text  string  // a scalar as written, without its quote marks
	Items []Value // the members of a Sequence or Set
	Block Module  // the statements of a Group or Object
	Units string  // without the angle brackets; empty for none
}

// A Statement gives a name a value, or names a block.
type Statement struct {
	Name  string
	Value Value
}

// A Module is a list of statements in order. A name may occur more than once.
type Module []Statement

// Lookup returns the value of the first statement called name, in any letter case.
func (m Module) Lookup(name string) (Value, bool) {
	for _, s := range m {
		if equalFold(s.Name, name) {
			return s.Value, true
		}
	}
	return Value{}, false
}

// NewString returns s as a value.
func NewString(s string) Value { return Value{Kind: String, Text: s} }

// NewInteger returns n as a value.
func NewInteger(n int64) Value { return Value{Kind: Integer, Text: strconv.FormatInt(n, 10)} }

// NewReal returns f with the fewest digits that read back exactly.
// PVL has no infinity or NaN: [Module.Append] refuses them.
func NewReal(f float64) Value {
	format := byte('f')
	if a := math.Abs(f); a != 0 && (a < 1e-6 || a >= 1e21) {
		format = 'E'
	}
	text := strconv.FormatFloat(f, format, -1, 64)
	if !strings.Contains(text, ".") {
		if mantissa, exponent, ok := strings.Cut(text, "E"); ok {
			text = mantissa + ".0E" + exponent
		} else {
			text += ".0"
		}
	}
	return Value{Kind: Real, Text: text}
}

// NewSequence returns the ordered list of items.
func NewSequence(items ...Value) Value { return Value{Kind: Sequence, Items: items} }

// equalFold compares ASCII letters without regard to case, and all else exactly.
func equalFold[T string | []byte](a T, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(b) {
		if upper(a[i]) != upper(b[i]) {
			return false
		}
	}
	return true
}

func upper(c byte) byte {
	if 'a' <= c && c <= 'z' {
		return c - 'a' + 'A'
	}
	return c
}
