package mdl

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Limits on a file.
const (
	MaxSize     = 256 << 20 // bytes
	MaxToken    = 1 << 20   // bytes in one tag, text or comment
	MaxDepth    = 256       // open elements
	MaxElements = 1 << 17   // elements within one definition
	MaxWarnings = 100       // kept in Document.Warnings

	maxBits = 1 << 27 // in an offset, a width or a length
)

// A place is where an element starts.
type place struct {
	line    int
	element string
}

// A node is an element of the one definition that is being read. The file as a
// whole is never held.
type node struct {
	place
	id, idref, index, text string
	children               []*node
}

// unread lists the elements, inside definitions, that moving data does not need.
var unread = map[string]bool{
	"Description": true, "GenericParameter": true, "ProperName": true, "AnalogAttributes": true,
	"Calibration": true, "TmNSDAU": true, "TmNSRecorder": true, "TmNSNetworkFabricDevice": true,
}

type reader struct {
	in       *input
	xml      *xml.Decoder
	path     []string
	elements int
	draft
}

// Read reads an MDL file as a stream. Bad content gives an *Error. It does not
// validate against the schema, which real exports would fail.
func Read(r io.Reader) (*Document, error) {
	in, err := newInput(r)
	if err != nil {
		return nil, err
	}
	p := &reader{in: in, xml: xml.NewDecoder(in), draft: newDraft()}
	p.xml.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // input converts
	for p.err == nil {
		token, at, ok := p.next()
		if !ok {
			break
		}
		if start, ok := token.(xml.StartElement); ok {
			p.element(start, at)
		}
	}
	if p.doc.Dialect == "" {
		p.fail(place{line: 1}, "there is no <MDLRoot>")
	}
	if p.err == nil {
		p.link()
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.doc, nil
}

// next returns a token, and keeps the path of open elements.
func (p *reader) next() (token xml.Token, at place, ok bool) {
	at.line, _ = p.xml.InputPos()
	p.in.tokenSize = 0
	token, err := p.xml.Token()
	switch t := token.(type) {
	case xml.StartElement:
		at.element = t.Name.Local
		if p.path = append(p.path, at.element); len(p.path) > MaxDepth {
			p.fail(at, "elements are nested more than %d deep", MaxDepth)
		}
	case xml.EndElement:
		p.path = p.path[:len(p.path)-1]
	}
	if err != nil && err != io.EOF {
		at.line, _ = p.xml.InputPos()
		at.element = p.ancestor(0)
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			p.fail(at, "not well-formed XML: %.200s", syntax.Msg)
		}
		p.fail(at, "%v", err)
	}
	return token, at, err == nil && p.err == nil
}

// ancestor returns the open element n levels above the innermost, or "".
func (p *reader) ancestor(n int) string {
	if n >= len(p.path) {
		return ""
	}
	return p.path[len(p.path)-1-n]
}

// element takes in a definition, if start begins one.
func (p *reader) element(start xml.StartElement, at place) {
	var take func(*node)
	switch name, inDomain := at.element, p.ancestor(2) == "MeasurementDomain"; {
	case len(p.path) == 1:
		p.root(start, at)
	case name == "DerivedUnit":
		take = p.takeUnit
	case name == "DSCPTableEntry":
		take = p.takeDSCP
	case name == "TmNSApp" || name == "TmNSManageableApp":
		take = p.takeApp
	case !inDomain:
	case name == "Measurement":
		take = p.takeMeasurement
	case name == "PackageDefinition":
		take = p.takePackage
	case name == "DataStructure" || name == "PackageStructure":
		take = p.takeStructure
	case name == "MessageDefinition":
		take = p.takeMessage
	case name == "MessageGroup":
		take = p.takeGroup
	}
	if take != nil {
		p.elements = 0
		if n := p.subtree(start, at); p.err == nil {
			take(n)
		}
	}
}

func (p *reader) root(start xml.StartElement, at place) {
	switch {
	case p.doc.Dialect != "":
		p.fail(at, "a second root element")
	case at.element != "MDLRoot":
		p.fail(at, "this is not an MDL file: its root is not <MDLRoot>")
	case strings.Contains(start.Name.Space, "inetprogram.org"):
		p.doc.Dialect = "0.8.19"
	default:
		p.doc.Dialect = "1.0.0"
	}
}

func (p *reader) subtree(start xml.StartElement, at place) *node {
	n := &node{place: at}
	if p.elements++; p.elements > MaxElements {
		p.fail(at, "one definition has more than %d elements", MaxElements)
	}
	for _, a := range start.Attr {
		switch value := strings.TrimSpace(a.Value); a.Name.Local {
		case "ID":
			n.id = value
		case "IDREF":
			n.idref = value
		case "Index":
			n.index = value
		}
	}
	var text []byte
	for depth := len(p.path); len(p.path) >= depth; {
		token, at, ok := p.next()
		if !ok {
			break
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(p.path) == depth+1 && !unread[at.element] {
				n.children = append(n.children, p.subtree(t, at))
			}
		case xml.CharData:
			if len(p.path) == depth && n.children == nil && len(text) < MaxToken {
				text = append(text, t...)
			}
		}
	}
	n.text = strings.TrimSpace(string(text))
	return n
}

// child follows a path of names. It returns nil, and accepts a nil n, if the
// path leads nowhere. "A|B" stands for the names of the two dialects.
func (n *node) child(path ...string) *node {
	if n == nil || len(path) == 0 {
		return n
	}
	for _, c := range n.children {
		if c.is(path[0]) {
			return c.child(path[1:]...)
		}
	}
	return nil
}

func (n *node) is(names string) bool {
	first, second, _ := strings.Cut(names, "|")
	return n.element == first || n.element == second
}

// all returns the outermost descendants with the given name, which passes over
// the list elements that only one dialect has.
func (n *node) all(names string) (found []*node) {
	if n == nil {
		return nil
	}
	for _, c := range n.children {
		if c.is(names) {
			found = append(found, c)
		} else {
			found = append(found, c.all(names)...)
		}
	}
	return found
}

func (n *node) value() string {
	if n == nil {
		return ""
	}
	return n.text
}

func (d *draft) fail(at place, format string, args ...any) {
	if d.err == nil {
		d.err = &Error{at.line, at.element, fmt.Sprintf(format, args...)}
	}
}

func (d *draft) warn(at place, format string, args ...any) {
	if d.doc.WarningCount++; len(d.doc.Warnings) < MaxWarnings {
		d.doc.Warnings = append(d.doc.Warnings, &Error{at.line, at.element, fmt.Sprintf(format, args...)})
	}
}
