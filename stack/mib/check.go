package mib

import "encoding/binary"

// Bytes before the content of the variable-size elements:
//
//	STRING        9 | length u16
//	ARRAY        10 | count u8
//	STRUCT       11 | count u8 (names and values, so even)
//	MONITORPOINT 12 | id u16 | status u8 | count u8
const (
	stringHeader = 3
	listHeader   = 2
	pointHeader  = 5
)

var be = binary.BigEndian

// checkWhole checks that b is exactly one element. Like every check here, it
// returns the offset past the element, or the offset of the fault.
func checkWhole(b []byte) (int, error) {
	if len(b) > MaxSize {
		return MaxSize, ErrTooLarge
	}
	end, err := check(b, 0, 0)
	if err == nil && end < len(b) {
		err = ErrTrailing
	}
	return end, err
}

// check checks the element at b[at:], which lies inside depth composites.
func check(b []byte, at, depth int) (int, error) {
	if at >= len(b) {
		return at, ErrTruncated
	}
	t := Type(b[at])
	switch size := t.Size(); {
	case at+size > len(b):
		return at, ErrTruncated
	case t == Boolean && b[at+1] > 1:
		return at + 1, ErrBoolean
	case size > 0:
		return at + size, nil
	case t == String:
		return checkString(b, at)
	case t < Array || t > Device:
		return at, ErrType
	case depth >= MaxDepth:
		return at, ErrTooDeep
	case t == Device:
		return checkRecord(b, at, depth)
	}
	return checkList(b, at, depth)
}

func checkString(b []byte, at int) (int, error) {
	start := at + stringHeader
	if start > len(b) {
		return at, ErrTruncated
	}
	end := start + int(be.Uint16(b[at+1:]))
	if end > len(b) {
		return at, ErrTruncated
	}
	for i, c := range b[start:end] {
		if c > 0x7f {
			return start + i, ErrNotASCII
		}
	}
	return end, nil
}

// checkList checks an ARRAY, STRUCT or MONITORPOINT.
func checkList(b []byte, at, depth int) (int, error) {
	t := Type(b[at])
	next := at + headerSize(t)
	if next > len(b) {
		return at, ErrTruncated
	}
	count := int(b[next-1])
	if err := checkCount(t, count); err != nil {
		return next - 1, err
	}
	for i := range count {
		if t == Struct && i%2 == 0 && next < len(b) && Type(b[next]) != String {
			return next, ErrStructName
		}
		var err error
		if next, err = check(b, next, depth+1); err != nil {
			return next, err
		}
	}
	return next, nil
}

func checkCount(t Type, count int) error {
	switch {
	case t == Struct && count%2 != 0:
		return ErrStructOdd
	case t == MonitorPoint && count == 0:
		return ErrEmptyPoint
	}
	return nil
}

// headerSize returns where the first child of a composite starts. The byte
// before it is the count of children.
func headerSize(t Type) int {
	switch t {
	case MonitorPoint:
		return pointHeader
	case Device:
		return recordHeader
	}
	return listHeader
}
