package xsd

import "strings"

// builtinTypes lists each built-in simple type after its base: name, base, facets.
// A base in brackets is the item type of a list.
const builtinTypes = `anySimpleType anyType
string anySimpleType whiteSpace=preserve
normalizedString string whiteSpace=replace
token normalizedString whiteSpace=collapse
language token
NMTOKEN token
Name token
NCName Name
ID NCName
IDREF NCName
ENTITY NCName
NMTOKENS [NMTOKEN]
IDREFS [IDREF]
ENTITIES [ENTITY]
boolean anySimpleType
float anySimpleType
double anySimpleType
duration anySimpleType
dateTime anySimpleType
time anySimpleType
date anySimpleType
gYearMonth anySimpleType
gYear anySimpleType
gMonthDay anySimpleType
gDay anySimpleType
gMonth anySimpleType
hexBinary anySimpleType
base64Binary anySimpleType
anyURI anySimpleType
QName anySimpleType
NOTATION anySimpleType
decimal anySimpleType
integer decimal
nonPositiveInteger integer maxInclusive=0
negativeInteger nonPositiveInteger maxInclusive=-1
long integer minInclusive=-9223372036854775808 maxInclusive=9223372036854775807
int long minInclusive=-2147483648 maxInclusive=2147483647
short int minInclusive=-32768 maxInclusive=32767
byte short minInclusive=-128 maxInclusive=127
nonNegativeInteger integer minInclusive=0
positiveInteger nonNegativeInteger minInclusive=1
unsignedLong nonNegativeInteger maxInclusive=18446744073709551615
unsignedInt unsignedLong maxInclusive=4294967295
unsignedShort unsignedInt maxInclusive=65535
unsignedByte unsignedShort maxInclusive=255`

// builtins returns a fresh set of the built-in types, by local name.
func builtins() map[string]*Type {
	anything := &Wildcard{Not: true}
	types := map[string]*Type{"anyType": {
		Name: Name{Namespace, "anyType"}, AnyAttribute: anything, Mixed: true,
		Content: &Particle{Max: Unbounded, Wildcard: anything},
	}}
	for line := range strings.Lines(builtinTypes) {
		words := strings.Fields(line)
		t := &Type{Name: Name{Namespace, words[0]}, Base: types[words[1]], Variety: Atomic}
		if t.Base == nil {
			t.Base, t.Variety, t.Item = types["anySimpleType"], List, types[strings.Trim(words[1], "[]")]
		}
		for _, facet := range words[2:] {
			name, value, _ := strings.Cut(facet, "=")
			t.Facets = append(t.Facets, Facet{name, value})
		}
		types[words[0]] = t
	}
	return types
}

// xmlAttributes stands in for xml.xsd, which schemas usually import by URL.
const xmlAttributes = `<schema xmlns="` + Namespace + `" targetNamespace="http://www.w3.org/XML/1998/namespace">
<attribute name="base" type="anyURI"/>
<attribute name="id" type="ID"/>
<attribute name="lang"><simpleType><union memberTypes="language string"/></simpleType></attribute>
<attribute name="space"><simpleType><restriction base="NCName">
<enumeration value="default"/><enumeration value="preserve"/></restriction></simpleType></attribute>
<attributeGroup name="specialAttrs">
<attribute ref="xml:base"/><attribute ref="xml:id"/><attribute ref="xml:lang"/><attribute ref="xml:space"/>
</attributeGroup></schema>`
