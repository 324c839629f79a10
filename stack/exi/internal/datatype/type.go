// Package datatype converts between the text of a value and its EXI datatype
// representation (sections 7.1 and 7.2). The string table is the caller's.
package datatype

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// A Kind is a datatype representation. The numbers go into grammar fingerprints: never change them.
type Kind uint8

// The representations.
const (
	String Kind = iota
	Boolean
	PatternBoolean // keeps 0 and 1 apart from false and true
	Decimal
	Float
	Integer
	Unsigned
	Bounded // an n-bit offset from Min
	Base64
	Hex
	List
	Enumeration
	DateTime
	Time
	Date
	YearMonth
	Year
	MonthDay
	Day
	Month
)

// A Type is a representation with its parameters. It never changes once built.
type Type struct {
	Kind    Kind
	Label   string   // what a value must be, for messages
	Chars   Charset  // of a String; nil if unrestricted
	Item    *Type    // the items of a List, or the base of an Enumeration
	Min     int64    // of a Bounded integer
	Count   int      // the values that a Bounded integer can take
	Values  []string // of an Enumeration, in schema order
	Lexical *Type    // the String that stands in when lexical values are preserved

	ordinals map[string]int // by the key of each of Values
	space    whiteSpace
}

// Types that no schema declares.
var (
	Untyped = newString(nil)
	Nil     = &Type{Kind: Boolean, Label: "boolean", Lexical: lexicalBoolean} // of xsi:nil
)

func newString(chars Charset) *Type {
	t := &Type{Label: "string", Chars: chars}
	t.Lexical = t
	return t
}

// Tabled reports whether values go through the string table: strings and lists
// of them. Any text is a valid value of such a type, and Encode and Decode do not take it.
func (t *Type) Tabled() bool { return t.Kind == String || t.Kind == List && t.Item.Kind == String }

// Encode writes text and reports whether t can represent it. If not, the caller rewinds w.
func (t *Type) Encode(w *bitio.Writer, text []byte) bool {
	if t.Kind == Enumeration {
		return t.encodeEnumeration(w, text)
	}
	switch text = xmlscan.TrimSpace(text); t.Kind {
	case Boolean, PatternBoolean:
		return encodeBoolean(w, text, t.Kind)
	case Decimal:
		return encodeDecimal(w, text)
	case Float:
		return encodeFloat(w, text)
	case Integer, Unsigned:
		return encodeInteger(w, text, t.Kind == Integer)
	case Bounded:
		return t.encodeBounded(w, text)
	case Base64:
		return encodeBase64(w, text)
	case Hex:
		return encodeHex(w, text)
	case List:
		return t.encodeList(w, text)
	}
	return encodeDateTime(w, text, t.Kind)
}

// Decode reads a value and adds its text to dst. A list stops once dst is longer than limit.
func (t *Type) Decode(dst []byte, r *bitio.Reader, limit int) []byte {
	switch t.Kind {
	case Enumeration:
		if i := r.Bits(bitio.Width(len(t.Values))); i < len(t.Values) {
			return append(dst, t.Values[i]...)
		}
		r.Fail("a value is not in its enumeration")
		return dst
	case Boolean:
		return append(dst, booleans[2*r.Bits(1)]...)
	case PatternBoolean:
		return append(dst, booleans[r.Bits(2)]...)
	case Decimal:
		return decodeDecimal(dst, r)
	case Float:
		return decodeFloat(dst, r)
	case Integer, Unsigned:
		return decodeInteger(dst, r, t.Kind == Integer)
	case Bounded:
		return t.decodeBounded(dst, r)
	case Base64:
		return decodeBase64(dst, r)
	case Hex:
		return decodeHex(dst, r)
	case List:
		return t.decodeList(dst, r, limit)
	}
	return decodeDateTime(dst, r, t.Kind)
}

var booleans = [4]string{"false", "0", "true", "1"}

// ParseBoolean reads a value of xsd:boolean.
func ParseBoolean(text []byte) (value, ok bool) {
	i := booleanIndex(xmlscan.TrimSpace(text))
	return i >= 2, i >= 0
}

func booleanIndex(text []byte) int {
	for i, spelling := range booleans {
		if string(text) == spelling {
			return i
		}
	}
	return -1
}

func encodeBoolean(w *bitio.Writer, text []byte, kind Kind) bool {
	i := booleanIndex(text)
	if kind == PatternBoolean {
		w.Bits(i, 2)
	} else {
		w.Bool(i >= 2)
	}
	return i >= 0
}
