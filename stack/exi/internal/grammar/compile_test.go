package grammar

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/xsd"
)

// outline lists the states of the type T, each with its productions in the order of their codes.
func outline(t *testing.T, body string) string {
	schema, err := xsd.LoadFunc(func(string) ([]byte, error) {
		return []byte(`<x:schema xmlns:x="` + xsd.Namespace + `">` + strings.NewReplacer("</", "</x:", "<", "<x:").Replace(body) + `</x:schema>`), nil
	}, "s")
	if err != nil {
		t.Fatal(err)
	}
	set, err := Compile(schema)
	if err != nil {
		t.Fatal(err)
	}
	states := []*State{set.Names[slices.IndexFunc(set.Names, func(n Name) bool { return n.Local == "T" })].Type}
	var lines []string
	for i := 0; i < len(states); i++ {
		var words []string
		for _, p := range states[i].Productions {
			word := map[Symbol]string{AT: "@", AnyAT: "@*", AnySE: "*", AnyLocalSE: "uri:*", CH: "text", EE: "end"}[p.Symbol] + p.Local
			if p.Next != nil {
				if !slices.Contains(states, p.Next) {
					states = append(states, p.Next)
				}
				word += fmt.Sprint(">", slices.Index(states, p.Next))
			}
			words = append(words, word)
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return strings.Join(lines, " | ")
}

func TestSection854_StatesAndEventCodes(t *testing.T) {
	typeT := func(s string) string { return `<complexType name="T">` + s + `</complexType>` }
	for body, want := range map[string]string{
		typeT(`<attribute name="z"/><attribute name="m" use="required"/><attribute name="a"/><anyAttribute/>`):                                                     "@a>1 @m>2 @*>0 | @m>2 @*>1 | @z>3 @*>2 end | @*>3 end",
		typeT(`<sequence><element name="b" minOccurs="0" maxOccurs="2"/><element name="a"/></sequence>`):                                                           "b>1 a>2 | b>3 a>2 | end | a>2",
		typeT(`<choice><any/><any namespace="u"/><element name="e"/></choice>`):                                                                                    "e>1 uri:*>1 *>1 | end",
		typeT(`<all><element name="b"/><element name="a"/></all>`):                                                                                                 "b>1 a>1 end | b>1 a>1 end",
		typeT(`<sequence minOccurs="0"><element name="a" minOccurs="0" maxOccurs="unbounded"/><element name="b"/></sequence>`):                                     "a>1 b>2 end | a>1 b>2 | end",
		`<complexType name="T" mixed="true"><sequence><element name="e"/></sequence></complexType>`:                                                                "e>1 text>2 | end text>1 | e>1 text>2",
		typeT(`<sequence><element ref="m"/></sequence>`) + `<element name="m"/><element name="z" substitutionGroup="m"/><element name="a" substitutionGroup="z"/>`: "a>1 m>1 z>1 | end",
	} {
		if got := outline(t, body); got != want {
			t.Errorf("%s:\n got %s\nwant %s", body, got, want)
		}
	}
}
