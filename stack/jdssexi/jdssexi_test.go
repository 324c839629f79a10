package jdssexi_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

const xsiSpace = "http://www.w3.org/2001/XMLSchema-instance"

var (
	source  = jdssiem.Gateway{ID: "6f1c0b52-93de-4a07-b8e4-2d7a51c9f038", Session: 56}
	builtin = jdssexi.New(jdssexi.Options{Grammar: jdssexi.Builtin(nffi.TypeJDSS11)})
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func message(body string) string {
	return `<JDSSDMMessage xmlns="` + jdssdm.Namespace11 + `" xmlns:xsi="` + xsiSpace + `">` +
		`<Id>0d94e7a3-5b18-4c6f-a2e0-87f3b1d46c59</Id><Datetime>20260314092653.589</Datetime>` +
		`<Originator>4be2907c-d13a-48f5-9c61-e05a7d3b82f0</Originator><OriginatorCountryCode>NLD</OriginatorCountryCode>` + body + `</JDSSDMMessage>`
}

func wrap(document string) []byte {
	m := jdssiem.Message{Kind: jdssiem.PayloadMessage, Source: source, Payloads: [][]byte{[]byte(document)}}
	return must(m.Append(nil))
}

// cross returns a document as the receiver's application gets it, and the stream.
func cross(t testing.TB, from, to *jdssexi.Codec, document string) (string, []byte) {
	t.Helper()
	stream, err := from.Encode(nil, wrap(document))
	if err != nil {
		t.Fatal(err)
	}
	var m jdssiem.Message
	if err := m.Decode(must(to.Decode(nil, stream))); err != nil || m.Source != source {
		t.Fatal(m.Source, err)
	}
	return string(m.Payloads[0]), stream
}

// content lists a document's tags and text, with prefixes resolved and without its indentation.
func content(document string) (items []string) {
	d, text, leaf := xml.NewDecoder(strings.NewReader(document)), "", false
	scopes := []map[string]string{}
	for {
		t, err := d.Token()
		if err == io.EOF {
			return items
		}
		switch t := must(t, err).(type) {
		case xml.CharData:
			text += string(t)
		case xml.StartElement:
			scopes = append(scopes, map[string]string{})
			items = append(items, strings.TrimSpace(text), fmt.Sprint(t.Name, attributes(t.Attr, scopes)))
			text, leaf = "", true
		case xml.EndElement:
			if !leaf {
				text = strings.TrimSpace(text)
			}
			items, scopes, text, leaf = append(items, text, "end"), scopes[:len(scopes)-1], "", false
		}
	}
}

func attributes(attrs []xml.Attr, scopes []map[string]string) (items []string) {
	attrs = slices.DeleteFunc(attrs, func(a xml.Attr) bool {
		declares := a.Name.Space == "xmlns" || a.Name == xml.Name{Local: "xmlns"}
		if declares {
			scopes[len(scopes)-1][a.Name.Local] = a.Value
		}
		return declares
	})
	for _, a := range attrs {
		if a.Name == (xml.Name{Space: xsiSpace, Local: "type"}) {
			prefix, local, prefixed := strings.Cut(a.Value, ":")
			if !prefixed {
				prefix, local = "xmlns", prefix
			}
			for _, scope := range scopes {
				if uri, ok := scope[prefix]; ok {
					a.Value = "{" + uri + "}" + local
				}
			}
		}
		items = append(items, fmt.Sprintf("%v=%q", a.Name, a.Value))
	}
	slices.Sort(items)
	return items
}

func sameContent(t testing.TB, got, want string) {
	t.Helper()
	if got, want := content(got), content(strings.TrimPrefix(want, "\ufeff")); !slices.Equal(got, want) {
		t.Errorf("the content changed (-sent +received):\n%.2000s", cmp.Diff(want, got))
	}
}

// plainStream encodes as another implementation would, without a Codec.
func plainStream(opts exi.Options, xml []byte) []byte {
	return bytes.Clone(must(must(exi.NewEncoder(opts)).Encode(nil, xml)))
}
