package xsd

import (
	"fmt"
	"io"
	"strings"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// A document is one schema file, as included into one namespace.
type document struct {
	location string
	source   []byte
	scanner  xmlscan.Scanner // kept to turn offsets into lines
	root     *node
	target   string
	adopted  bool // it has no target namespace of its own, and takes the includer's
}

// A node is an element of a schema document. Annotations are dropped.
type node struct {
	kind     string // the local name
	attrs    []attribute
	children []*node
	parent   *node
	doc      *document
	offset   int
	replaces *node // the definition that this one redefines
}

type attribute struct {
	name, value string
	refs        []Name // the value's names, if the attribute refers to components
}

func parseDocument(location string, text []byte) (*document, error) {
	d := &document{location: location, source: text}
	text, err := textenc.DecodeXML(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", location, err)
	}
	s := &d.scanner
	s.AllowDoctype = true
	s.Reset(text)
	var current *node
	for {
		t, err := s.Next()
		switch {
		case err == io.EOF:
			return d, nil
		case err != nil:
		case t.Kind == xmlscan.Doctype:
			err = s.ApplyDoctype()
		case t.Kind == xmlscan.EndElement:
			current = current.parent
		case t.Kind != xmlscan.StartElement:
		case current == nil && !t.Is(Namespace, "schema"):
			err = fmt.Errorf("not an XML Schema: its root is <%s>, not <schema> in %s", &t.Name, Namespace)
		case string(t.Space) != Namespace || string(t.Local) == "annotation":
			_, err = s.Skip()
		default:
			current, err = d.addNode(current, t)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", location, err)
		}
	}
}

func (d *document) addNode(parent *node, t *xmlscan.Token) (*node, error) {
	n := &node{kind: string(t.Local), parent: parent, doc: d, offset: t.Start}
	if parent == nil {
		d.root = n
	} else {
		parent.children = append(parent.children, n)
	}
	for i := range t.Attrs {
		if len(t.Attrs[i].Space) > 0 {
			continue
		}
		a := attribute{name: string(t.Attrs[i].Local), value: string(d.scanner.Value(&t.Attrs[i]))}
		switch a.name {
		case "type", "ref", "base", "itemType", "memberTypes", "substitutionGroup":
			for word := range strings.FieldsSeq(a.value) {
				name, ok := d.scanner.Resolve([]byte(word))
				if !ok {
					return nil, fmt.Errorf("%s: the prefix of %q is not declared", n.position(), word)
				}
				a.refs = append(a.refs, Name{string(name.Space), string(name.Local)})
			}
		}
		n.attrs = append(n.attrs, a)
	}
	return n, nil
}

func (n *node) position() string {
	line, column := n.doc.scanner.Position(n.offset)
	return fmt.Sprintf("line %d, column %d", line, column)
}

func (n *node) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s: %w", n.doc.location, n.position(), fmt.Errorf(format, args...))
}

// lookup returns an attribute's value as written.
func (n *node) lookup(name string) (value string, ok bool) {
	for _, a := range n.attrs {
		if a.name == name {
			return a.value, true
		}
	}
	return "", false
}

// get returns an attribute's value without the white space around it.
func (n *node) get(name string) string {
	value, _ := n.lookup(name)
	return strings.TrimSpace(value)
}

func (n *node) flag(name string) bool { return n.get(name) == "true" || n.get(name) == "1" }

// refs returns the components that an attribute names.
func (n *node) refs(name string) []Name {
	for _, a := range n.attrs {
		if a.name != name {
			continue
		}
		for i := range a.refs {
			if n.doc.adopted && a.refs[i].Space == "" {
				a.refs[i].Space = n.doc.target
			}
		}
		return a.refs
	}
	return nil
}

// child returns the first child of one of the given kinds, or nil.
func (n *node) child(kinds ...string) *node {
	for _, c := range n.children {
		for _, kind := range kinds {
			if c.kind == kind {
				return c
			}
		}
	}
	return nil
}

func (n *node) global() bool { return n.parent.kind == "schema" || n.parent.kind == "redefine" }

// declaredName returns the name that an element or attribute declaration gives.
func (n *node) declaredName() Name {
	form, given := n.lookup("form")
	if !given {
		form = n.doc.root.get(n.kind + "FormDefault")
	}
	if n.global() || form == "qualified" {
		return Name{n.doc.target, n.get("name")}
	}
	return Name{Local: n.get("name")}
}
