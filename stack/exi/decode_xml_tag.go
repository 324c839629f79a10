package exi

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

func (w *xmlWriter) top() *openElement { return &w.open[len(w.open)-1] }

func (w *xmlWriter) enter(n *Name) (err error) {
	e := openElement{name: *n, defaultSpace: n.Space, prefix: -1}
	if !w.verbatim && string(n.Space) == xmlscan.NamespaceXML { // it may not be the default
		e.defaultSpace = nil
		e.prefix, err = w.spaces.prefix(n.Space)
	}
	w.open, w.pending, w.names = append(w.open, e), true, w.names[:0]
	if err != nil {
		return err
	}
	return checkName(n)
}

func checkName(n *Name) error {
	if !xmlscan.IsName(n.Local) || len(n.Prefix) > 0 && !xmlscan.IsName(n.Prefix) {
		return fmt.Errorf("\"%s\" or its prefix is not a valid name", brief(n.Local))
	}
	return checkNamespace(n.Space)
}

func checkNamespace(uri []byte) error {
	if len(uri) > xmlscan.MaxURI || string(uri) == xmlscan.NamespaceXMLNS {
		return fmt.Errorf("the namespace \"%s\" is reserved, or longer than %d bytes", brief(uri), xmlscan.MaxURI)
	}
	return nil
}

// startTag writes the pending tag, all but its closing mark.
func (w *xmlWriter) startTag() {
	w.out = w.appendElementName(append(w.out, '<'))
	var inherited []byte
	if len(w.open) > 1 {
		inherited = w.open[len(w.open)-2].defaultSpace
	}
	if uri := w.top().defaultSpace; !w.verbatim && !bytes.Equal(uri, inherited) {
		w.out = appendDeclaration(w.out, nil, uri)
	}
	if len(w.open) == 1 {
		w.spaces.offset = len(w.out)
	}
	w.out, w.attrs, w.pending = append(w.out, w.attrs...), w.attrs[:0], false
}

func (w *xmlWriter) appendElementName(dst []byte) []byte {
	e := w.top()
	if e.prefix >= 0 {
		return appendName(dst, w.spaces.made[e.prefix].prefix(), e.name.Local)
	}
	return appendName(dst, e.name.Prefix, e.name.Local)
}

func appendName(dst, prefix, local []byte) []byte {
	if len(prefix) > 0 {
		dst = append(append(dst, prefix...), ':')
	}
	return append(dst, local...)
}

func appendDeclaration(dst, prefix, uri []byte) []byte {
	if dst = append(dst, " xmlns"...); len(prefix) > 0 {
		dst = append(append(dst, ':'), prefix...)
	}
	return append(xmlscan.AppendEscapedAttr(append(dst, `="`...), uri), '"')
}

func (w *xmlWriter) leave() {
	if w.open = w.open[:len(w.open)-1]; len(w.open) == 0 {
		w.out = w.spaces.declare(w.out)
	}
}

func (w *xmlWriter) namespace(n *Name) error {
	if len(n.Prefix) > 0 && !xmlscan.IsName(n.Prefix) {
		return fmt.Errorf("\"%s\" is not a valid prefix", brief(n.Prefix))
	}
	w.attrs = appendDeclaration(w.attrs, n.Prefix, n.Space)
	return nil
}

func (w *xmlWriter) attribute(ev *Event) error {
	n := &ev.Name
	if err := w.admit(n); err != nil {
		return err
	}
	prefix, err := w.prefix(n)
	if err != nil {
		return err
	}
	w.attrs = append(appendName(append(w.attrs, ' '), prefix, n.Local), `="`...)
	if ev.Type.Local != nil {
		err = w.typeName(&ev.Type)
	}
	w.attrs = append(xmlscan.AppendEscapedAttr(w.attrs, ev.Value), '"')
	return err
}

// admit checks that the pending tag can take an attribute of this name.
func (w *xmlWriter) admit(n *Name) error {
	// The string table holds each name once, so equal names start at the same address.
	same := func(other Name) bool { return &other.Local[0] == &n.Local[0] }
	switch err := checkName(n); {
	case err != nil:
		return err
	case !w.pending || n.Is("", "xmlns") || slices.ContainsFunc(w.names, same):
		return fmt.Errorf("the attribute %s is repeated or out of place", brief(n.Local))
	case len(w.names) >= MaxAttributes:
		return fmt.Errorf("an element has more than %d attributes", MaxAttributes)
	}
	w.names = append(w.names, *n)
	return nil
}

// prefix returns the prefix of an attribute or a type.
func (w *xmlWriter) prefix(n *Name) ([]byte, error) {
	if w.verbatim || len(n.Space) == 0 {
		return n.Prefix, nil
	}
	i, err := w.spaces.prefix(n.Space)
	if err != nil {
		return nil, err
	}
	return w.spaces.made[i].prefix(), nil
}

// typeName writes the value of xsi:type.
func (w *xmlWriter) typeName(n *Name) (err error) {
	// A type in no namespace needs the default undeclared, so its element needs a prefix.
	if e := w.top(); !w.verbatim && len(n.Space) == 0 && len(e.defaultSpace) > 0 && xmlscan.IsName(n.Local) {
		e.defaultSpace = nil
		if e.prefix, err = w.spaces.prefix(e.name.Space); err != nil {
			return err
		}
	}
	prefix, err := w.prefix(n)
	if len(prefix) > 0 {
		w.attrs = append(xmlscan.AppendEscapedAttr(w.attrs, prefix), ':')
	}
	w.attrs = xmlscan.AppendEscapedAttr(w.attrs, n.Local)
	return err
}

// namespaces makes up prefixes, and declares them on the top-level element once that has ended.
type namespaces struct {
	made    []madePrefix
	offset  int // in the top-level start tag
	scratch []byte
}

type madePrefix struct {
	uri    []byte
	text   [8]byte
	length int
}

const maxMadePrefixes = 200

func (p *madePrefix) prefix() []byte { return p.text[:p.length] }

func (n *namespaces) reset() { n.made = n.made[:0] }

// prefix returns the index in n.made of the prefix for uri.
func (n *namespaces) prefix(uri []byte) (int, error) {
	for i := range n.made {
		if bytes.Equal(n.made[i].uri, uri) {
			return i, nil
		}
	}
	if len(n.made) == maxMadePrefixes {
		return -1, fmt.Errorf("attributes and types use more than %d namespaces", maxMadePrefixes)
	}
	n.made = append(n.made, madePrefix{uri: uri})
	switch p := &n.made[len(n.made)-1]; string(uri) {
	case xmlscan.NamespaceXML:
		p.length = copy(p.text[:], "xml")
	case xmlscan.NamespaceXSI:
		p.length = copy(p.text[:], "xsi")
	case xmlscan.NamespaceXSD:
		p.length = copy(p.text[:], "xsd")
	default:
		p.length = len(strconv.AppendInt(append(p.text[:0], "ns"...), int64(len(n.made)), 10))
	}
	return len(n.made) - 1, checkNamespace(uri)
}

func (n *namespaces) declare(out []byte) []byte {
	n.scratch = n.scratch[:0]
	for i := range n.made {
		if p := &n.made[i]; string(p.uri) != xmlscan.NamespaceXML {
			n.scratch = appendDeclaration(n.scratch, p.prefix(), p.uri)
		}
	}
	n.reset()
	return slices.Insert(out, n.offset, n.scratch...)
}
