package mib

import (
	"flag"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func repeat(n int, f func()) {
	for range n {
		f()
	}
}

func bytePoint(b *Builder, id uint16) {
	b.BeginPoint(id, 0)
	b.Byte(0)
	b.End()
}

var (
	tooLong = strings.Repeat("x", 70000)
	deepest = Element{nested(MaxDepth)}
	point1  = Element{unhex("0c 0001 00 01 0100")}
)

var badBuilds = []struct {
	name  string
	err   error
	build func(*Builder)
}{
	{"nothing", ErrUnbalanced, func(*Builder) {}},
	{"left open", ErrUnbalanced, func(b *Builder) { b.BeginArray() }},
	{"closed twice", ErrUnbalanced, func(b *Builder) { b.BeginArray(); b.End(); b.End() }},
	{"two elements", ErrUnbalanced, func(b *Builder) { b.Byte(1); b.Byte(2) }},
	{"degree sign", ErrNotASCII, func(b *Builder) { b.String("°C") }},
	{"1281 bytes", ErrTooLarge, func(b *Builder) { b.String(tooLong[:MaxSize-2]) }},
	{"length beyond 16 bits", ErrTooLarge, func(b *Builder) { b.String(tooLong) }},
	{"256 elements", ErrTooMany, func(b *Builder) { b.BeginArray(); repeat(256, func() { b.Byte(0) }) }},
	{"17 levels", ErrTooDeep, func(b *Builder) { repeat(MaxDepth+1, b.BeginArray) }},
	{"17 levels by copy", ErrTooDeep, func(b *Builder) { b.BeginArray(); b.Element(deepest) }},
	{"odd struct", ErrStructOdd, func(b *Builder) { b.BeginStruct(); b.String("a"); b.End() }},
	{"number as name", ErrStructName, func(b *Builder) { b.BeginStruct(); b.Byte(1) }},
	{"empty point", ErrEmptyPoint, func(b *Builder) { b.BeginPoint(1, 0); b.End() }},
	{"zero element", ErrTruncated, func(b *Builder) { b.Element(Element{}) }},
	{"bare value", ErrNotPoint, func(b *Builder) { b.BeginRecord(Header{}); b.Byte(1) }},
	{"point twice", ErrDuplicate, func(b *Builder) { b.BeginRecord(Header{}); bytePoint(b, 0); bytePoint(b, 5); bytePoint(b, 0) }},
	{"point twice by copy", ErrDuplicate, func(b *Builder) { b.BeginRecord(Header{}); b.Element(point1); b.Element(point1) }},
}

func TestBuilderRefusesAndLeavesTheBufferAsItWas(t *testing.T) {
	for _, c := range badBuilds {
		b := NewBuilder([]byte("kept"))
		c.build(&b)
		if got, err := b.Finish(); err != c.err || string(got) != "kept" {
			t.Errorf("%s: %q, %v; want %v", c.name, got, err, c.err)
		}
	}
}

func TestBuilderCopyIsACheckpoint(t *testing.T) {
	b := NewBuilder(nil)
	b.BeginArray()
	b.Byte(1)
	saved := b
	b.BeginArray()
	b.String(tooLong)
	b = saved
	b.End()
	if got, err := b.Finish(); err != nil || string(got) != "\x0a\x01\x01\x01" {
		t.Errorf("% x, %v", got, err)
	}
}

func TestWhateverBuildsDecodes(t *testing.T) {
	if err := flag.Set("rapid.seed", "1025"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		b := NewBuilder(nil)
		b.BeginArray()
		for range rapid.IntRange(0, 400).Draw(t, "calls") {
			saved := b
			if randomCall(t, &b); b.Err() != nil || b.n == 0 {
				b = saved
			}
		}
		for b.n > 0 && b.Err() == nil {
			if top := b.open[b.n-1]; checkCount(top.kind, int(top.count)) != nil {
				b.Byte(0)
			}
			b.End()
		}
		wire, err := b.Finish()
		if err != nil {
			t.Skip("no room to close it")
		}
		var e Element
		if at, err := e.Decode(wire); err != nil {
			t.Fatalf("% x: byte %d: %v", wire, at, err)
		}
	})
}

func randomCall(t *rapid.T, b *Builder) {
	calls := []func(){
		b.BeginArray, b.BeginStruct, b.End, b.End,
		func() { b.BeginRecord(Header{}) },
		func() { b.BeginPoint(rapid.Uint16Range(0, 3).Draw(t, "id"), 0) },
		func() { b.String(rapid.StringN(0, 4, 8).Draw(t, "text")) },
		func() { elementCases[rapid.IntRange(0, len(elementCases)-1).Draw(t, "case")].build(b) },
	}
	calls[rapid.IntRange(0, len(calls)-1).Draw(t, "call")]()
}

func TestBuildingNeverAllocates(t *testing.T) {
	buf, b := make([]byte, 0, MaxSize), new(Builder)
	allocs := testing.AllocsPerRun(10, func() {
		for _, c := range elementCases {
			*b = NewBuilder(buf)
			c.build(b)
		}
		for _, c := range badBuilds {
			*b = NewBuilder(buf)
			c.build(b)
		}
		local := NewBuilder(buf)
		buildArchiveRecord(&local)
	})
	if allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
