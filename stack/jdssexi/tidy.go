package jdssexi

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

const payloadDepth = 3

// appendTidy checks that decoded XML is a JDSSIEM message, and adds it to dst.
//
// Unless it has its sender's prefixes, it has default namespaces alone: each
// child of a Payload declares the data model's anew. That declaration moves up
// to the Payload, so that the message comes out of it as applications write it.
// XML that passes a limit is left for the envelope's decoder to report.
func appendTidy(dst, xml []byte, ownPrefixes bool) ([]byte, error) {
	s := scan(xml)
	defer release(s)
	t, err := s.Next()
	for err == nil && t.Kind != xmlscan.StartElement {
		t, err = s.Next()
	}
	if err == nil && string(t.Local) != rootName.Local {
		return dst, fmt.Errorf("expected <%s>, found <%.60s>", rootName.Local, t.Local)
	}
	e := editor{out: slices.Grow(dst, len(xml)), in: xml}
	for ; err == nil && !ownPrefixes; t, err = s.Next() {
		if t.Kind == xmlscan.StartElement && s.Depth() == payloadDepth && t.Is(jdssiem.Namespace, "Payload") {
			if err = e.payload(s, t); err != nil {
				break
			}
		}
	}
	return append(e.out, xml[e.copied:]...), nil
}

// An editor copies a text, with changes made from its start to its end.
type editor struct {
	out, in []byte
	copied  int
}

func (e *editor) replace(start, end int, text ...string) {
	e.out, e.copied = append(e.out, e.in[e.copied:start]...), end
	for _, part := range text {
		e.out = append(e.out, part...)
	}
}

// payload reads the element that t starts, and makes its type's namespace the default.
func (e *editor) payload(s *xmlscan.Scanner, t *xmlscan.Token) error {
	const envelope = `="` + jdssiem.Namespace + `"`
	a := t.Attr(xmlscan.NamespaceXSI, "type")
	if a == nil || t.Empty || len(t.Prefix)+len(t.Decls) > 0 {
		return nil
	}
	name, ok := s.Resolve(a.Raw)
	if !ok || isForeign(name.Space) || !xmlscan.IsName(name.Local) {
		return nil
	}
	e.replace(t.Start, t.Start+len("<Payload"), `<i:Payload xmlns:i`, envelope, ` xmlns="`, string(name.Space), `"`)
	e.replace(a.End-1-len(a.Raw), a.End-1, string(name.Local))
	for {
		t, err := s.Next()
		switch {
		case err != nil:
			return err
		case t.Kind == xmlscan.EndElement:
			e.replace(t.Start, t.End, "</i:Payload>")
			return nil
		case t.Kind != xmlscan.StartElement:
			continue
		case len(t.Decls) == 0: // it relied on the old default
			end := t.Start + len("<") + len(t.Name.String())
			e.replace(end, end, " xmlns", envelope)
		case bytes.Equal(t.Decls[0].URI, name.Space):
			e.replace(t.Decls[0].Start-1, t.Decls[0].End)
		}
		if _, err := s.Skip(); err != nil {
			return err
		}
	}
}
