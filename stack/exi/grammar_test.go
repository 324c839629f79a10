package exi_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

func TestFingerprintFollowsTheGrammarNotTheText(t *testing.T) {
	const published = "72570d6a1649aefa" // gateways of different releases compare these
	if got := compile(t, logSchema).Fingerprint(); got != published {
		t.Errorf("the fingerprint is %s, want %s", got, published)
	}
	cut := strings.Index(logSchema, `<complexType name="Fix">`)
	split := load(t, fstest.MapFS{
		"a.xsd": {Data: []byte(xsdHead + `<!-- note --><include schemaLocation="b.xsd"/>` + logSchema[cut:])},
		"b.xsd": {Data: []byte(strings.NewReplacer("xmlns:l", "xmlns:m", `"l:`, `"m:`).Replace(logSchema[:cut]) + "</schema>")},
	}, "a.xsd")
	if split.Fingerprint() != published {
		t.Error("another layout of the same schema has another fingerprint")
	}
	for _, change := range [][2]string{
		{`"UP"/><enumeration value="DOWN"`, `"DOWN"/><enumeration value="UP"`},
		{`"unsignedByte"`, `"byte"`}, {`"double"`, `"decimal"`}, {` nillable="true"`, ""},
		{`type="l:State" minOccurs="0"`, `type="l:State"`}, {`"Moving"`, `"Mobile"`},
	} {
		if compile(t, strings.Replace(logSchema, change[0], change[1], 1)).Fingerprint() == published {
			t.Errorf("%q leaves the fingerprint alone", change)
		}
	}
}

func TestCompileErrorsNameTheComponent(t *testing.T) {
	simple := func(base, facet string) string {
		return `<simpleType name="T"><restriction base="` + base + `">` + facet + `</restriction></simpleType>`
	}
	for body, want := range map[string]string{
		`<complexType name="T"><sequence maxOccurs="2000000000"><element name="a"/></sequence></complexType>`:         "too large",
		`<complexType name="T"><sequence maxOccurs="9000"><element name="a" minOccurs="0"/></sequence></complexType>`: "too large",
		simple("int", `<enumeration value="x"/>`):  `"x" is not a valid integer`,
		simple("int", `<minInclusive value="x"/>`): "not an integer",
		simple("string", `<pattern value="[a"/>`):  "not a valid regular expression",
	} {
		schema, err := xsd.Load(fstest.MapFS{"s": {Data: []byte(xsdHead + body + "</schema>")}}, "s")
		if err == nil {
			_, err = exi.Compile(schema)
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "{urn:log}T") {
			t.Errorf("%s: %v", body, err)
		}
	}
}

// FuzzCompile checks that any schema which loads either compiles into a usable grammar or is refused.
func FuzzCompile(f *testing.F) {
	f.Add(logSchema)
	f.Add(xsdHead + `<simpleType name="T"><restriction base="string"><pattern value="[a-f-[c]]\s{2}"/></restriction></simpleType></schema>`)
	f.Fuzz(func(t *testing.T, text string) {
		schema, err := xsd.Load(fstest.MapFS{"s": {Data: []byte(text)}}, "s")
		if err != nil {
			return
		}
		if g, err := exi.Compile(schema); err == nil {
			g.Fingerprint()
			decode(t, exi.Options{Grammar: g}, encode(t, exi.Options{Grammar: g}, validLog))
		}
	})
}
