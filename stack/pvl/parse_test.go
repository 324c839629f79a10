package pvl

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestParse(t *testing.T) {
	one := NewInteger(1)
	for src, want := range map[string]Module{
		"":                               nil,
		"a=1;b = 'x\"y'\nc=\"it's\"":     {{"a", one}, {"b", NewString(`x"y`)}, {"c", NewString("it's")}},
		"/* c */a/**/=/* ; */1/**/b=1":   {{"a", one}, {"b", one}},
		`p = "C:\new/*x*/" e=""`:         {{"p", NewString(`C:\new/*x*/`)}, {"e", NewString("")}},
		"a = range-b/2.x":                {{"a", NewString("range-b/2.x")}},
		"a = 1 End \x00\xff(":            {{"a", one}},
		"\xef\xbb\xbfa = 1\x00\x00":      {{"a", one}},
		"v = (1 < m >, {}, (1)) <km/s>;": {{"v", Value{Kind: Sequence, Units: "km/s", Items: []Value{{Kind: Integer, Text: "1", Units: "m"}, {Kind: Set}, NewSequence(one)}}}},
		"Object=o; BEGIN_GROUP=g a=1 END_GROUP=G; end_object": {
			{"o", Value{Kind: Object, Block: Module{{"g", Value{Kind: Group, Block: Module{{"a", one}}}}}}}},
	} {
		got, err := Parse([]byte(src))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%q: %v\n%s", src, err, diff)
		}
	}
}

func TestParseSaysWhereAndWhy(t *testing.T) {
	for src, want := range map[string]string{
		"a=1\n b":                        "line 2, column 2: expected = after the name",
		"a=":                             "column 3: expected a value",
		"a=\nEND":                        "line 2, column 1: expected a value",
		"a=2#12#":                        "expected a value",
		"12=3":                           "expected a parameter name",
		"a=\"hunter2":                    "column 3: string is not closed",
		"a='x'b=1":                       "expected ; or white space",
		"a=\"\x1b\"":                     "control character",
		"a=1 /* x":                       "comment is not closed",
		"a=(1 2)":                        "expected a comma",
		"a=(1,)":                         "expected a value",
		"a=1 <m b=1 <s>":                 "units are not closed",
		"GROUP=g a=1 END_OBJECT":         "block is not closed",
		"GROUP=g END_GROUP=h":            "another name",
		"END_GROUP":                      "not begun",
		"a=" + strings.Repeat("(", 9999): "more than 32 deep",
		strings.Repeat("GROUP=g ", 9999): "more than 32 deep",
		strings.Repeat(" ", MaxSize+1):   "larger than 1 MiB",
	} {
		_, err := Parse([]byte(src))
		var syntax *SyntaxError
		if !errors.As(err, &syntax) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.40q: got %v, want %s", src, err, want)
		}
	}
}

func TestFind(t *testing.T) {
	src := []byte(`GROUP=g id=inner END_GROUP ID="first" id=second empty="" list=(1)`)
	for name, want := range map[string]string{"Id": "first", "empty": ""} {
		if got, ok := Find(src, name); !ok || string(got) != want {
			t.Errorf("%s = %q, %v", name, got, ok)
		}
	}
	for _, name := range []string{"list", "g", "absent"} {
		if got, ok := Find(src, name); ok {
			t.Errorf("%s = %q, want none", name, got)
		}
	}
	if _, ok := Find([]byte("id=1 ("), "id"); ok {
		t.Error("found a value in invalid text")
	}
}

func TestPacketPathDoesNotAllocate(t *testing.T) {
	good := []byte(`UserID="b"; t=2026-001T01:02:03.5Z n=16#FF# v=(1.5,{2}) <m> GROUP=g x=1 END_GROUP=g`)
	bad, buf := good[:len(good)-5], make([]byte, 0, 64)
	if n := testing.AllocsPerRun(100, func() {
		text, ok := Find(good, "UserID")
		if _, err := AppendString(buf, "UserID", text); !ok || err != nil || Valid(bad) {
			t.Fatal("wrong result")
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("a=(1,2.5e3,'x') <m>; GROUP=g t=2026-01-02T03:04Z n={-2#101#} END_GROUP END"))
	f.Fuzz(func(t *testing.T, src []byte) {
		m, err := Parse(src)
		if Valid(src) != (err == nil) {
			t.Fatalf("Valid disagrees with Parse: %v", err)
		}
		text, err := m.Append(nil)
		if errors.Is(err, ErrName) || errors.Is(err, ErrLimit) {
			return
		}
		again, err2 := Parse(text)
		if err != nil || err2 != nil || !cmp.Equal(m, again) {
			t.Fatalf("rewritten as %q: %v, %v", text, err, err2)
		}
	})
}
