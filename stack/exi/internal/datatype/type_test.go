package datatype

import (
	"encoding/hex"
	"flag"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

var builtins, _ = xsd.LoadFunc(nil)

// typeOf takes a built-in type's name, and then facets as name=value. A name in brackets is a list's item.
func typeOf(t *testing.T, spec string) *Type {
	words := strings.Fields(spec)
	base := builtins.Type(xsd.Name{Space: xsd.Namespace, Local: strings.Trim(words[0], "[]")})
	simple := &xsd.Type{Base: base, Variety: xsd.Atomic}
	if words[0][0] == '[' {
		simple = &xsd.Type{Variety: xsd.List, Item: base}
	}
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		simple.Facets = append(simple.Facets, xsd.Facet{Name: name, Value: value})
	}
	typ, err := For(simple)
	if err != nil {
		t.Fatal(err)
	}
	return typ
}

func roundTrip(typ *Type, text string) (wire []byte, back string, ok bool) {
	w := bitio.Writer{Aligned: true}
	if !typ.Encode(&w, []byte(text)) {
		return nil, "", false
	}
	var r bitio.Reader
	r.Reset(w.Buf)
	r.Align()
	return w.Buf, string(typ.Decode(nil, &r, 1<<20)) + r.Problem, true
}

func TestRepresentations(t *testing.T) {
	for _, c := range []struct{ spec, text, wire, back string }{
		{"boolean", " 1 ", "01", "true"},
		{"boolean pattern=.*", "1", "03", "1"},
		{"integer", "-129", "01 8001", "-129"},
		{"integer", "-0", "00 00", "0"},
		{"integer", "-1180591620717411303424", "01 ffffffffffffffffff7f", "-1180591620717411303424"},
		{"unsignedInt", "+0300", "ac02", "300"},
		{"byte", "-127", "01", "-127"},
		{"int minExclusive=9 maxInclusive=4105", "4105", "ff0f", "4105"},
		{"int minExclusive=9 maxInclusive=4106", "10", "0a", "10"},
		{"integer minInclusive=100000000000000000000 maxExclusive=100000000000000000009", "100000000000000000002", "02", "100000000000000000002"},
		{"decimal", "-012.0340", "01 0c ae03", "-12.034"},
		{"decimal", "5.", "00 05 00", "5"},
		{"double", "1500", "000f 0002", "1500"},
		{"double", "-.0125e-7", "017c 010a", "-125E-11"},
		{"double", "0.0125", "007d 0103", "0.0125"},
		{"float", "-INF", "0100 01ff7f", "-INF"},
		{"hexBinary", "0aFF", "02 0aff", "0AFF"},
		{"base64Binary", "AQ ID\nBA==", "04 01020304", "AQIDBA=="},
		{"dateTime", "2026-12-18T13:45:30.120-01:30", "001a 9201 5edb00 01 15 01 2203", "2026-12-18T13:45:30.12-01:30"},
		{"gYear", "-0044+00:00", "01fb0f 01 8003", "-0044Z"},
		{"gDay", "---09", "0900 00", "---09"},
		{"gMonth", "--02", "4000 00", "--02"},
		{"[byte]", " -128\t-126 ", "02 00 02", "-128 -126"},
		{"token enumeration=A enumeration=B", " B ", "01", "B"},
		{"float enumeration=2 enumeration=1.0", "10E-1", "01", "1.0"},
	} {
		wire, back, _ := roundTrip(typeOf(t, c.spec), c.text)
		if hex.EncodeToString(wire) != strings.ReplaceAll(c.wire, " ", "") || back != c.back {
			t.Errorf("%s %q: %x and %q, want %s and %q", c.spec, c.text, wire, back, c.wire, c.back)
		}
	}
}

func TestValuesThatCannotBeRepresented(t *testing.T) {
	for spec, texts := range map[string][]string{
		"boolean":              {"", "TRUE"},
		"integer":              {"", "-", "1.0", "1 2", strings.Repeat("9", MaxDigits+1)},
		"unsignedInt":          {"-1"},
		"byte":                 {"128", "-129", "18446744073709551617"},
		"decimal":              {".", "1e3", "1,5"},
		"double":               {"inf", "1e", "1E16384", "9223372036854775808", "0.12345678901234567891", "1x5"},
		"hexBinary":            {"0", "0g", "0a 0b"},
		"base64Binary":         {"A", "AB==", "A===", "AA=A", "AA*A"},
		"dateTime":             {"2026-13-01T00:00:00", "26-01-01T00:00:00", "2026-01-01", "2026-01-01T00:00:00.", "2026-01-01T00:00:00+14:01"},
		"[byte]":               {"1 x"},
		"string enumeration=A": {" A", "B"},
	} {
		for _, text := range texts {
			if _, back, ok := roundTrip(typeOf(t, spec), text); ok {
				t.Errorf("%s took %.30q as %q", spec, text, back)
			}
		}
	}
}

func TestNumbersKeepTheirValue(t *testing.T) {
	flag.Set("rapid.seed", "1")
	for spec, pattern := range map[string]string{
		"integer": `-?[0-9]{1,60}`, "decimal": `-?[0-9]{1,40}\.[0-9]{0,40}`, "double": `-?[0-9]{1,9}\.[0-9]{0,9}(E-?[0-9]{1,2})?`,
	} {
		typ := typeOf(t, spec)
		rapid.Check(t, func(r *rapid.T) {
			text := rapid.StringMatching(pattern).Draw(r, "text")
			_, back, _ := roundTrip(typ, text)
			want, _ := new(big.Rat).SetString(text)
			if got, ok := new(big.Rat).SetString(back); !ok || got.Cmp(want) != 0 {
				r.Fatalf("%s came back as %s", text, back)
			}
		})
	}
}
