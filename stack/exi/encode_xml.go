package exi

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// An xmlSource is what an Encoder needs to read XML text.
type xmlSource struct {
	scanner xmlscan.Scanner
	offset  int // of what is being encoded

	text       []byte // character data since the last event
	textOffset int
	blank      bool   // text is only white space
	leaf       bool   // the last event was a start tag
	keepSpace  []bool // for the document and each open element
	order      []*xmlscan.Attr
}

// Encode appends the EXI stream of an XML document to dst. The text is UTF-8,
// UTF-16, or ISO-8859-1 or windows-1252 if it declares so. An internal DTD subset
// is applied; nothing external is read. Either conversion allocates.
//
// Text that is only white space is kept in an element that has no children and
// whose type allows text, and under xml:space="preserve". Elsewhere it is dropped,
// unless the options have KeepSpace or PreserveLexicalValues.
func (e *Encoder) Encode(dst, xml []byte) ([]byte, error) {
	e.Reset(dst)
	xml, err := textenc.DecodeXML(xml)
	if err != nil {
		e.fail("%w", err)
	}
	src := &e.source
	s := &src.scanner
	s.MaxDepth, s.MaxAttrs, s.AllowDoctype, s.Fragment = MaxDepth, MaxAttributes, true, e.opts.Fragment
	s.Reset(xml)
	defer s.Reset(nil)
	src.offset, src.text, src.blank = 0, src.text[:0], true
	src.keepSpace = append(src.keepSpace[:0], e.opts.KeepSpace || e.opts.keeps(PreserveLexicalValues))
	if len(xml) > largestSize {
		e.fail("%w: the most is 1 GiB", ErrTooLarge)
	}
	for e.err == nil {
		t, err := s.Next()
		if err == nil {
			err = e.token(t)
		}
		if err == io.EOF {
			return e.Finish()
		} else if syntax, ok := err.(*xmlscan.SyntaxError); ok {
			src.offset = syntax.Offset
			e.fail("%s", syntax.Message())
		}
	}
	if located, ok := e.err.(*Error); ok {
		located.Line, located.Column = s.Position(src.offset)
	}
	return nil, e.err
}

func (e *Encoder) token(t *xmlscan.Token) error {
	src := &e.source
	switch {
	case t.Kind == xmlscan.Text:
		if len(src.text) == 0 {
			src.textOffset = t.Start
		}
		src.text, src.blank = t.AppendText(src.text), src.blank && t.Blank
		return nil
	case t.Kind == xmlscan.Comment && !e.opts.keeps(PreserveComments), t.Kind == xmlscan.ProcInst && !e.opts.keeps(PreservePIs):
		return nil
	}
	if e.flushText(t.Kind); e.err != nil {
		return nil
	}
	switch src.offset, src.leaf = t.Start, false; t.Kind {
	case xmlscan.StartElement:
		e.startTag(t)
	case xmlscan.EndElement:
		e.endElement()
		src.keepSpace = src.keepSpace[:len(src.keepSpace)-1]
	case xmlscan.Comment:
		e.misc(PreserveComments, src.scanner.Text())
	case xmlscan.ProcInst:
		e.misc(PreservePIs, t.Local, src.scanner.Text())
	case xmlscan.EntityRef:
		e.entityRef(t.Local)
	case xmlscan.Doctype:
		public, system := src.scanner.DoctypeIDs()
		subset := src.scanner.Text()
		if len(xmlscan.TrimSpace(subset)) == 0 {
			subset = nil
		}
		e.doctype(t.Local, public, system, subset)
		return src.scanner.ApplyDoctype()
	}
	return nil
}

// flushText writes or drops the character data before a token of the given kind.
func (e *Encoder) flushText(next xmlscan.Kind) {
	src := &e.source
	if len(src.text) == 0 {
		return
	}
	simple := src.leaf && next == xmlscan.EndElement && !e.top().state.ElementOnly
	if !src.blank || simple || src.keepSpace[len(src.keepSpace)-1] {
		src.offset = src.textOffset
		e.characters(src.text)
	}
	src.text, src.blank = src.text[:0], true
}

func nameOf(n *xmlscan.Name) Name { return Name{Space: n.Space, Local: n.Local, Prefix: n.Prefix} }

func (e *Encoder) startTag(t *xmlscan.Token) {
	src, name := &e.source, nameOf(&t.Name)
	src.leaf, src.keepSpace = true, append(src.keepSpace, src.keepSpace[len(src.keepSpace)-1])
	e.startElement(&name)
	for i := 0; i < len(t.Decls) && e.err == nil; i++ {
		e.namespace(t.Decls[i].Prefix, t.Decls[i].URI)
	}
	src.order = src.order[:0]
	for i := range t.Attrs {
		src.order = append(src.order, &t.Attrs[i])
	}
	if len(src.order) > 1 {
		slices.SortFunc(src.order, compareAttributes)
	}
	for i := 0; i < len(src.order) && e.err == nil; i++ {
		e.xmlAttribute(src.order[i])
	}
}

func compareAttributes(a, b *xmlscan.Attr) int {
	return cmp.Or(attributeRank(a)-attributeRank(b), bytes.Compare(a.Local, b.Local), bytes.Compare(a.Space, b.Space))
}

func attributeRank(a *xmlscan.Attr) int {
	switch {
	case a.Is(xmlscan.NamespaceXSI, "type"):
		return 0
	case a.Is(xmlscan.NamespaceXSI, "nil"):
		return 1
	}
	return 2
}

func (e *Encoder) xmlAttribute(a *xmlscan.Attr) {
	src := &e.source
	src.offset = a.Start
	name, value := nameOf(&a.Name), src.scanner.Value(a)
	if name.isXsi("type") {
		resolved, declared := src.scanner.Resolve(value)
		typeName := nameOf(&resolved)
		if !declared {
			typeName = Name{Local: xmlscan.TrimSpace(value)}
		}
		e.xsiType(&name, &typeName, value)
		return
	}
	if a.Is(xmlscan.NamespaceXML, "space") {
		src.keepSpace[len(src.keepSpace)-1] = src.keepSpace[0] || string(value) == "preserve"
	}
	e.attribute(&name, value)
}
