package xsd

import (
	"slices"
	"testing"
	"testing/fstest"
	"unicode/utf16"
)

func utf16File(text string) *fstest.MapFile {
	data := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return &fstest.MapFile{Data: data}
}

func TestIncludeImportAndRedefine(t *testing.T) {
	other := utf16File(`<!DOCTYPE schema [<!ENTITY ns "urn:u">]><schema xmlns="` + Namespace + `" targetNamespace="&ns;"><element name="é"/></schema>`)
	s, err := Load(fstest.MapFS{
		"top/root.xsd": file(`<import namespace="urn:u" schemaLocation="http://example.org/u.xsd"/>
			<import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="http://www.w3.org/2001/xml.xsd"/>
			<include schemaLocation="..\my%20parts\no-namespace.xsd"/>
			<redefine schemaLocation="old.xsd"><complexType name="T"><complexContent><extension base="t:T">
			<sequence><element ref="t:adopted"/></sequence><attribute ref="xml:lang"/></extension></complexContent></complexType></redefine>`),
		"top/old.xsd": file(`<include schemaLocation="root.xsd"/><complexType name="T"><sequence><element name="self" type="t:T"/></sequence></complexType>`),
		"top/u.xsd":   other,
		"copy.xsd":    other,
		"my parts/no-namespace.xsd": {Data: []byte(`<x:schema xmlns:x="` + Namespace + `"><x:element name="adopted" type="S"/>
			<x:simpleType name="S"><x:union memberTypes="x:int x:date"/></x:simpleType></x:schema>`)},
	}, "top/root.xsd", "top/./root.xsd", "copy.xsd")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := outline(s.Type(Name{"urn:t", "T"})), "@{http://www.w3.org/XML/1998/namespace}lang ((self:T),({urn:t}adopted:S))"; got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
	if s.Element(Name{"urn:u", "é"}) == nil || !slices.Equal(s.Namespaces, []string{"http://www.w3.org/XML/1998/namespace", "urn:t", "urn:u"}) {
		t.Errorf("namespaces: %q", s.Namespaces)
	}
}
