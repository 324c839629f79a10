package datatype

import (
	"strings"

	"github.com/fieldgate/fieldgate/stack/xsd"
)

// representations is Table 7-1, with the stand-ins of Table 7-2.
var representations = map[string]struct {
	kind    Kind
	lexical *Type
}{
	"base64Binary": {Base64, lexicalBase64}, "hexBinary": {Hex, lexicalHex}, "boolean": {Boolean, lexicalBoolean},
	"dateTime": {DateTime, lexicalDate}, "time": {Time, lexicalDate}, "date": {Date, lexicalDate},
	"gYearMonth": {YearMonth, lexicalDate}, "gYear": {Year, lexicalDate}, "gMonthDay": {MonthDay, lexicalDate},
	"gDay": {Day, lexicalDate}, "gMonth": {Month, lexicalDate},
	"decimal": {Decimal, lexicalDecimal}, "float": {Float, lexicalFloat}, "double": {Float, lexicalFloat},
	"integer": {Integer, lexicalInteger},
	"string":  {String, Untyped}, "QName": {String, Untyped}, "NOTATION": {String, Untyped}, "anySimpleType": {String, Untyped},
}

// For returns the representation of a simple type.
func For(simple *xsd.Type) (*Type, error) {
	switch simple.Variety {
	case xsd.Union:
		return Untyped, nil
	case xsd.List:
		item, err := For(simple.Item)
		if err != nil {
			return nil, err
		}
		return &Type{Kind: List, Label: "list of " + item.Label, Item: item, Lexical: item.Lexical}, nil
	}
	ancestor := simple
	for ancestor.Name.Space != xsd.Namespace || representations[ancestor.Name.Local].lexical == nil {
		ancestor = ancestor.Base
	}
	t, err := atomic(simple, ancestor.Name.Local)
	values := facets(simple, "enumeration")
	if err != nil || values == nil || t.Label == "QName" || t.Label == "NOTATION" {
		return t, err
	}
	space := collapse
	if rule := facets(simple, "whiteSpace"); rule != nil {
		space = map[string]whiteSpace{"preserve": preserve, "replace": replace}[strings.TrimSpace(rule[0])]
	}
	return newEnumeration(t, values, space)
}

func atomic(simple *xsd.Type, ancestor string) (t *Type, err error) {
	t = &Type{Kind: representations[ancestor].kind, Label: ancestor, Lexical: representations[ancestor].lexical}
	switch patterns := facets(simple, "pattern"); {
	case ancestor == "integer":
		return t.bound(simple)
	case ancestor == "boolean" && patterns != nil:
		t.Kind = PatternBoolean
	case ancestor == "string" && patterns != nil:
		t.Chars, err = patternCharset(patterns)
	}
	return t, err
}

// facets returns the values of a facet in the most derived type that has it.
func facets(t *xsd.Type, name string) (values []string) {
	for ; t != nil && values == nil; t = t.Base {
		for _, f := range t.Facets {
			if f.Name == name {
				values = append(values, f.Value)
			}
		}
	}
	return values
}
