package pvl

import (
	"errors"
	"flag"
	"math"
	"os"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "641")
	os.Exit(m.Run())
}

func TestAppendRefusesWhatWouldReadBackDifferently(t *testing.T) {
	loop := NewSequence(Value{})
	loop.Items[0] = loop
	for _, c := range []struct {
		s    Statement
		want error
	}{
		{Statement{"a", NewString(`5' 11"`)}, ErrQuotes},
		{Statement{"a", NewString("x\x00")}, ErrControl},
		{Statement{"a=1;b", NewInteger(1)}, ErrName},
		{Statement{"", NewInteger(1)}, ErrName},
		{Statement{"end", NewInteger(1)}, ErrName},
		{Statement{"a", NewReal(math.NaN())}, ErrValue},
		{Statement{"a", NewReal(math.Inf(1))}, ErrValue},
		{Statement{"a", Value{Kind: Integer, Text: "1;b=2"}}, ErrValue},
		{Statement{"a", NewSequence(Value{Kind: Group})}, ErrValue},
		{Statement{"a", Value{Units: "m> b=<"}}, ErrUnits},
		{Statement{"a", loop}, ErrLimit},
	} {
		got, err := Module{c.s}.Append([]byte("kept"))
		if !errors.Is(err, c.want) || string(got) != "kept" {
			t.Errorf("%q %q: got %q, %v; want %v", c.s.Name, c.s.Value.Text, got, err, c.want)
		}
	}
}

func TestTextIsKeptOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("a'\";=/*\\\n é<"))).Draw(t, "text")
		src, err := AppendString(nil, "a", []byte(text))
		if errors.Is(err, ErrQuotes) {
			return
		}
		if m, err := Parse(src); err != nil || len(m) != 1 || m[0].Value.Text != text {
			t.Fatalf("%q read back as %v, %v", src, m, err)
		}
	})
}

func TestRealsReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.Float64().Draw(t, "f")
		src, _ := Module{{"a", NewReal(f)}}.Append(nil)
		m, _ := Parse(src)
		v, _ := m.Lookup("A")
		if got, ok := v.Float(); !ok || got != f || v.Kind != Real {
			t.Fatalf("%v written as %q", f, src)
		}
	})
}
