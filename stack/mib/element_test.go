package mib

import (
	"bytes"
	"encoding/hex"
	"math"
	"strings"
	"testing"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return b
}

const (
	archiveRecord = `0d 01 00 29 00 02 08 40 e9 a8 00 00 00 00 00 00 07 00 03 0a 02
		0c 00 01 00 01 03 00 00 04 01 0c 00 02 00 01 09 00 02 6f 6b`
	archiveRecordJSON = `{"antenna":7,"device":3,"revision":2,"attention":1,"mjd":52544,` +
		`"time":"2002-09-27T00:00:00.000000Z","points":[{"id":1,"status":0,"values":[1025]},` +
		`{"id":2,"status":0,"values":["ok"]}]}`
)

func buildArchiveRecord(b *Builder) {
	b.BeginRecord(Header{Attention: Archive, Revision: 2, Time: 52544, Antenna: 7, Device: 3})
	b.BeginPoint(1, 0)
	b.Integer(1025)
	b.End()
	b.BeginPoint(2, 0)
	b.String("ok")
	b.End()
	b.End()
}

var elementCases = []struct {
	name, wire, json string
	build            func(*Builder)
}{
	{"lowest byte", "01 80", "-128", func(b *Builder) { b.Byte(-128) }},
	{"lowest short", "02 8000", "-32768", func(b *Builder) { b.Short(-32768) }},
	{"the specification's 1025", "03 00000401", "1025", func(b *Builder) { b.Integer(1025) }},
	{"negative integer", "03 fffffffe", "-2", func(b *Builder) { b.Integer(-2) }},
	{"highest long", "04 7fffffffffffffff", "9223372036854775807", func(b *Builder) { b.Long(math.MaxInt64) }},
	{"float", "05 3dcccccd", "0.1", func(b *Builder) { b.Float(0.1) }},
	{"float NaN", "05 7fc00000", `"NaN"`, func(b *Builder) { b.Float(math.Float32frombits(0x7fc00000)) }},
	{"double", "06 c004000000000000", "-2.5", func(b *Builder) { b.Double(-2.5) }},
	{"tiny double", "06 0000000000000001", "5e-324", func(b *Builder) { b.Double(5e-324) }},
	{"infinity", "06 7ff0000000000000", `"Infinity"`, func(b *Builder) { b.Double(math.Inf(1)) }},
	{"minus infinity", "06 fff0000000000000", `"-Infinity"`, func(b *Builder) { b.Double(math.Inf(-1)) }},
	{"true", "07 01", "true", func(b *Builder) { b.Boolean(true) }},
	{"false", "07 00", "false", func(b *Builder) { b.Boolean(false) }},
	{"the specification's MJD", "08 40e9a80000000000", "52544", func(b *Builder) { b.Timestamp(52544) }},
	{"empty string", "09 0000", `""`, func(b *Builder) { b.String("") }},
	{"string from bytes", "09 0002 6f6b", `"ok"`, func(b *Builder) { b.Text([]byte("ok")) }},
	{"control characters", "09 0005 1b 00 22 5c 7f", `"\u001b\u0000\"\\\u007f"`, func(b *Builder) { b.String("\x1b\x00\"\\\x7f") }},
	{"empty array", "0a 00", "[]", func(b *Builder) { b.BeginArray(); b.End() }},
	{"the specification's two strings", "0a 02 09 0007 737472696e6731 09 0007 737472696e6732", `["string1","string2"]`,
		func(b *Builder) { b.BeginArray(); b.String("string1"); b.String("string2"); b.End() }},
	{"total power after its interval", "0a 03 06 3fe0000000000000 05 3f800000 05 40000000", "[0.5,1,2]",
		func(b *Builder) { b.BeginArray(); b.Double(0.5); b.Float(1); b.Float(2); b.End() }},
	{"total power with time tags", "0a 04 08 40e9a80000000000 05 3f800000 08 40e9a81000000000 05 40000000", "[52544,1,52544.5,2]",
		func(b *Builder) {
			b.BeginArray()
			b.Timestamp(52544)
			b.Float(1)
			b.Timestamp(52544.5)
			b.Float(2)
			b.End()
		}},
	{"struct", "0b 04 09 0001 61 0a 00 09 0001 62 01 05", `{"a":[],"b":5}`,
		func(b *Builder) {
			b.BeginStruct()
			b.String("a")
			b.BeginArray()
			b.End()
			b.String("b")
			b.Byte(5)
			b.End()
		}},
	{"struct that repeats a name", "0b 04 09 0001 61 01 01 09 0001 61 01 02", `{"a":1,"a\u00b72":2}`,
		func(b *Builder) {
			b.BeginStruct()
			b.String("a")
			b.Byte(1)
			b.String("a")
			b.Byte(2)
			b.End()
		}},
	{"point with two values", "0c ffff 81 02 01 01 07 01", `{"id":65535,"status":129,"values":[1,true]}`,
		func(b *Builder) { b.BeginPoint(65535, 0x81); b.Byte(1); b.Boolean(true); b.End() }},
	{"record", archiveRecord, archiveRecordJSON, buildArchiveRecord},
	{"record in an array", "0a 02" + archiveRecord + "01 09", "[" + archiveRecordJSON + ",9]",
		func(b *Builder) { b.BeginArray(); buildArchiveRecord(b); b.Byte(9); b.End() }},
}

func TestElementsMatchTheirBytes(t *testing.T) {
	for _, c := range elementCases {
		t.Run(c.name, func(t *testing.T) {
			wire := unhex(c.wire)
			b := NewBuilder([]byte("kept"))
			c.build(&b)
			if got, err := b.Finish(); err != nil || !bytes.Equal(got, append([]byte("kept"), wire...)) {
				t.Errorf("built % x, %v; want % x", got, err, wire)
			}
			var e Element
			if at, err := e.Decode(wire); err != nil {
				t.Fatalf("byte %d: %v", at, err)
			}
			if got := string(e.AppendJSON(nil)); got != c.json {
				t.Errorf("decoded %s, want %s", got, c.json)
			}
		})
	}
}

func TestEveryPrefixIsTruncated(t *testing.T) {
	for _, c := range elementCases {
		wire := unhex(c.wire)
		for n := range wire {
			var e Element
			if at, err := e.Decode(wire[:n]); err != ErrTruncated || at > n {
				t.Errorf("%s cut to %d bytes: byte %d: %v", c.name, n, at, err)
			}
		}
	}
}

func TestAccessorsRefuseOtherTypes(t *testing.T) {
	elements := []Element{{}}
	for _, c := range elementCases {
		elements = append(elements, Element{unhex(c.wire)})
	}
	for _, e := range elements {
		_, isInt := e.Int()
		_, isFloat := e.Float()
		_, isBool := e.Bool()
		_, isText := e.Text()
		_, _, isPoint := e.Point()
		_, isRecord := e.Record()
		k := e.Type()
		got := [...]bool{isInt, isFloat, isBool, isText, isPoint, isRecord}
		want := [...]bool{k.IsInteger(), k.IsNumber(), k == Boolean, k == String, k == MonitorPoint, k == Device}
		if got != want {
			t.Errorf("%v: accessors answer %v, want %v", k, got, want)
		}
	}
}

func TestFieldMatchesNamesNotValues(t *testing.T) {
	e := Element{unhex("0b 04 09 0001 61 09 0001 62 09 0001 62 01 05")} // {"a":"b","b":5}
	if n, _ := e.Field("b").Int(); n != 5 {
		t.Errorf("b = %d, want 5", n)
	}
	if got := e.Field("c").Type(); got != 0 {
		t.Errorf("c has type %v", got)
	}
}
