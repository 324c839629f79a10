package mib

import "strconv"

// Limits set by the specification.
const (
	MaxSize     = 1280 // bytes in a record, and so in any element
	MaxElements = 255  // elements in one ARRAY, STRUCT or MONITORPOINT
)

// MaxDepth is how deep composite elements may nest. A record, its array and a
// point take three levels. The specification sets no limit.
const MaxDepth = 16

// A Type is the first byte of a data element.
type Type uint8

// The element types.
const (
	Byte Type = iota + 1
	Short
	Integer
	Long
	Float
	Double
	Boolean
	Timestamp
	String
	Array
	Struct
	MonitorPoint
	Device
)

var typeNames = [...]string{
	Byte: "byte", Short: "short", Integer: "integer", Long: "long",
	Float: "float", Double: "double", Boolean: "boolean", Timestamp: "timestamp",
	String: "string", Array: "array", Struct: "struct",
	MonitorPoint: "monitorpoint", Device: "device",
}

// fixedSize is the size of a whole element, or 0 where its content decides.
var fixedSize = [256]uint8{
	Byte: 2, Short: 3, Integer: 5, Long: 9, Float: 5, Double: 9, Boolean: 2, Timestamp: 9,
}

// String returns the specification's name for t in lower case.
func (t Type) String() string {
	if t >= Byte && t <= Device {
		return typeNames[t]
	}
	return strconv.Itoa(int(t))
}

// ParseType is the inverse of [Type.String] for the defined types.
func ParseType(name string) (Type, bool) {
	for t := Byte; t <= Device; t++ {
		if typeNames[t] == name {
			return t, true
		}
	}
	return 0, false
}

// Size returns the bytes in an element of type t, or 0 if its content decides.
func (t Type) Size() int { return int(fixedSize[t]) }

// IsInteger reports whether t is Byte, Short, Integer or Long.
func (t Type) IsInteger() bool { return t >= Byte && t <= Long }

// IsNumber reports whether t is an integer type, Float, Double or Timestamp.
func (t Type) IsNumber() bool { return t >= Byte && t <= Double || t == Timestamp }
