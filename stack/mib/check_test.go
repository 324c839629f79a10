package mib

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
)

// patched returns the archive record with one byte changed.
func patched(at int, value byte) []byte {
	b := unhex(archiveRecord)
	b[at] = value
	return b
}

func nested(depth int) []byte { return unhex(strings.Repeat("0a01", depth) + "0100") }

func stringOfSize(size int) []byte {
	n := size - stringHeader
	return append([]byte{9, byte(n >> 8), byte(n)}, make([]byte, n)...)
}

var badElements = []struct {
	name   string
	wire   []byte
	offset int
	err    error
}{
	{"type 0", unhex("00"), 0, ErrType},
	{"type 14", unhex("0a01 0e"), 2, ErrType},
	{"boolean 2", unhex("07 02"), 1, ErrBoolean},
	{"Latin-1", unhex("09 0002 41 b0"), 4, ErrNotASCII},
	{"odd struct", unhex("0b 01 09 0000"), 1, ErrStructOdd},
	{"number as name", unhex("0b 04 09 0000 01 00 01 00 01 00"), 7, ErrStructName},
	{"point without a value", unhex("0c 0001 00 00"), 4, ErrEmptyPoint},
	{"two elements", unhex("0100 0100"), 2, ErrTrailing},
	{"one level too deep", nested(MaxDepth + 1), 2 * MaxDepth, ErrTooDeep},
	{"one byte too large", stringOfSize(MaxSize + 1), MaxSize, ErrTooLarge},
	{"wrong length", patched(3, 0x28), 2, ErrLength},
	{"fewer points than bytes", patched(20, 1), 2, ErrLength},
	{"more points than bytes", patched(20, 3), 41, ErrTruncated},
	{"double as time", patched(6, 6), 6, ErrNoTimestamp},
	{"struct of points", patched(19, 11), 19, ErrNoArray},
	{"bare value in a record", patched(31, 3), 31, ErrNotPoint},
	{"point twice", patched(33, 1), 32, ErrDuplicate},
}

func TestFaultsNameTheirOffsetAndCause(t *testing.T) {
	for _, c := range badElements {
		e := Element{unhex("0100")}
		if at, err := e.Decode(c.wire); at != c.offset || err != c.err || e.Type() != 0 {
			t.Errorf("%s: byte %d: %v; want byte %d: %v", c.name, at, err, c.offset, c.err)
		}
	}
}

func TestLimitsThemselvesAreAllowed(t *testing.T) {
	full := unhex("0aff" + strings.Repeat("0100", MaxElements))
	for _, wire := range [][]byte{nested(MaxDepth), stringOfSize(MaxSize), full} {
		var e Element
		if at, err := e.Decode(wire); err != nil {
			t.Errorf("% x...: byte %d: %v", wire[:4], at, err)
		}
	}
}

// FuzzDecode holds that whatever decodes can be built again byte for byte, and prints as JSON.
func FuzzDecode(f *testing.F) {
	for _, c := range elementCases {
		f.Add(unhex(c.wire))
	}
	for _, c := range badElements {
		f.Add(c.wire)
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		var e Element
		at, err := e.Decode(wire)
		if at < 0 || at > len(wire) {
			t.Fatalf("offset %d in %d bytes", at, len(wire))
		}
		if err != nil {
			return
		}
		b := NewBuilder(nil)
		rebuild(&b, e)
		if got, err := b.Finish(); err != nil || !bytes.Equal(got, wire) {
			t.Fatalf("rebuilt % x, %v", got, err)
		}
		if text := e.AppendJSON(nil); !json.Valid(text) {
			t.Fatalf("not JSON: %s", text)
		}
	})
}

func rebuild(b *Builder, e Element) {
	switch e.Type() {
	case Array:
		b.BeginArray()
	case Struct:
		b.BeginStruct()
	case MonitorPoint:
		id, status, _ := e.Point()
		b.BeginPoint(id, status)
	case Device:
		r, _ := e.Record()
		b.BeginRecord(r.Header)
	default:
		b.Element(e)
		return
	}
	for c := e.Elements(); c.Len() > 0; {
		rebuild(b, c.Next())
	}
	b.End()
}
