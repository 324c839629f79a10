package xsd

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
)

// file wraps definitions in a schema of the namespace urn:t, whose prefix is t.
func file(body string) *fstest.MapFile {
	return &fstest.MapFile{Data: []byte(`<schema xmlns="` + Namespace + `" xmlns:t="urn:t" targetNamespace="urn:t">` + "\n" + body + `</schema>`)}
}

// outline writes a type as attributes, wildcard, value and content.
func outline(t *Type) string {
	var words []string
	for _, use := range t.Attributes {
		words = append(words, "@"+use.Attribute.Name.String()+map[bool]string{true: "!"}[use.Required])
	}
	if t.AnyAttribute != nil {
		words = append(words, fmt.Sprintf("@%v", *t.AnyAttribute))
	}
	if t.Value != nil {
		words = append(words, fmt.Sprint("=", t.Value.Name.Local, t.Value.Facets))
	}
	if t.Content != nil {
		words = append(words, outlineParticle(*t.Content))
	}
	return strings.Join(words, " ") + map[bool]string{true: " mixed"}[t.Mixed]
}

func outlineParticle(p Particle) (text string) {
	switch {
	case p.Element != nil:
		text = p.Element.Name.String() + ":" + p.Element.Type.Name.Local
	case p.Wildcard != nil:
		text = fmt.Sprint(*p.Wildcard)
	default:
		var members []string
		for _, member := range p.Group.Particles {
			members = append(members, outlineParticle(member))
		}
		text = "(" + strings.Join(members, string(",|&"[p.Group.Compositor])) + ")"
	}
	if p.Min != 1 || p.Max != 1 {
		text += fmt.Sprintf("[%d %d]", p.Min, p.Max)
	}
	return text
}

func TestDerivationAndGroupsAreResolved(t *testing.T) {
	const shared = `<complexType name="Base" mixed="1"><sequence><element name="a" type="t:T" minOccurs="0"/></sequence>
		<attribute name="x"/><attribute name="y"/><anyAttribute namespace="u"/></complexType>
		<complexType name="Text"><simpleContent><extension base="date"><attribute name="x"/></extension></simpleContent></complexType>
		<group name="G"><choice><element ref="t:member"/><any namespace="##other"/><element name="never" minOccurs="0" maxOccurs="0"/></choice></group>
		<attributeGroup name="A"><attribute name="q" form="qualified" use="required"/><anyAttribute namespace="u v ##local"/></attributeGroup>
		<element name="head" type="date"/><element name="member" substitutionGroup="t:head"/>`
	for body, want := range map[string]string{
		`<complexContent mixed="true"><extension base="t:Base"><group ref="t:G" maxOccurs="unbounded"/><anyAttribute namespace="w"/></extension></complexContent>`: "@x @y @{false [w u]} ((a:T[0 1]),({urn:t}member:date|{true [urn:t ]})[1 -1]) mixed",
		`<complexContent><restriction base="t:Base"><attribute name="x" use="prohibited"/><attribute name="y" use="required"/></restriction></complexContent>`:     "@y!",
		`<simpleContent><restriction base="t:Text"><maxInclusive value="9"/></restriction></simpleContent>`:                                                        "@x =[{maxInclusive 9}]",
		`<complexContent><extension base="t:Text"><sequence/></extension></complexContent>`:                                                                        "@x =date[]",
		`<all><element name="b"/></all><attributeGroup ref="t:A"/><anyAttribute namespace="##other"/>`:                                                             "@{urn:t}q! @{false [u v]} (b:anyType)",
	} {
		s, err := Load(fstest.MapFS{"s": file(shared + `<complexType name="T">` + body + `</complexType>`)}, "s")
		if err != nil {
			t.Fatal(err)
		}
		if got := outline(s.Type(Name{"urn:t", "T"})); got != want {
			t.Errorf("%s:\n got %s\nwant %s", body, got, want)
		}
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	for body, want := range map[string]string{
		`<element name="a" type="t:Nope"/>`:                                     "s: line 2, column 1: the type {urn:t}Nope is not defined",
		`<element name="a" type="p:T"/>`:                                        `the prefix of "p:T" is not declared`,
		`<element name="a"/><element name="a"/>`:                                "already defined in s, line 2, column 1",
		`<element name="a" substitutionGroup="t:a"/>`:                           "in terms of itself",
		`<simpleType name="T"><restriction base="t:T"/></simpleType>`:           "in terms of itself",
		`<group name="G"><sequence><group ref="t:G"/></sequence></group>`:       "in terms of itself",
		`<attributeGroup name="G"><attributeGroup ref="t:G"/></attributeGroup>`: "in terms of itself",
		`<simpleType name="T"><list itemType="anyType"/></simpleType>`:          "needs a simple type",
		`<simpleType name="T"/>`:                                                "needs a restriction, list or union",
		`<complexType name="T"><sequence minOccurs="2"/></complexType>`:         "minOccurs 2 is above maxOccurs 1",
		`<complexType name="T"><sequence maxOccurs="many"/></complexType>`:      `not "many"`,
		`<override schemaLocation="x"/>`:                                        "XML Schema 1.0 does not allow <override>",
		`<include schemaLocation="gone.xsd"/>`:                                  "s: line 2, column 1: cannot include gone.xsd",
		`<import namespace="u" schemaLocation="https://example.org/v1/u.xsd"/>`: "is not fetched: save a copy as u.xsd",
		`<import namespace="u" schemaLocation="s"/>`:                            `has the target namespace "urn:t", not "u"`,
		`<element name="a">`:                                                    "s: line 2, column 19: expected </element>",
	} {
		if _, err := Load(fstest.MapFS{"s": file(body)}, "s"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", body, err, want)
		}
	}
}
