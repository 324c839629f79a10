package xsd

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// Limits on one call of Load.
const (
	MaxDocuments = 2000     // files
	MaxBytes     = 64 << 20 // in all files together
)

// Load reads the named documents from fsys, with all that they include and
// import. With no names, the schema has only the built-in types.
//
// A schemaLocation is relative to the document that holds it. One that is a URL
// is never fetched: a file with its last name is looked for beside that document.
func Load(fsys fs.FS, names ...string) (*Schema, error) {
	return LoadFunc(func(name string) ([]byte, error) { return fs.ReadFile(fsys, name) }, names...)
}

// LoadFunc is like [Load], but calls read for each document. Names are
// separated by slashes, and may be absolute or begin with "..".
func LoadFunc(read func(name string) ([]byte, error), names ...string) (*Schema, error) {
	l := loader{read: read, seen: map[inclusion]bool{}, definitions: map[symbol]*node{}, imported: map[string]bool{}}
	for _, name := range names {
		if err := l.load(path.Clean(name), nil); err != nil {
			return nil, err
		}
	}
	if l.imported[xmlscan.NamespaceXML] && !l.has(xmlscan.NamespaceXML) {
		if err := l.add("xml.xsd", []byte(xmlAttributes), nil); err != nil {
			return nil, err
		}
	}
	return build(&l)
}

// A loader gathers the top-level definitions of all documents.
type loader struct {
	read        func(name string) ([]byte, error)
	seen        map[inclusion]bool
	bytes       int
	documents   []*document
	definitions map[symbol]*node
	order       []symbol
	imported    map[string]bool
}

type inclusion struct{ location, target string }

// A symbol is a name in one of the symbol spaces: type, element, attribute, group or attributeGroup.
type symbol struct {
	space string
	name  Name
}

func (l *loader) has(namespace string) bool {
	for _, d := range l.documents {
		if d.target == namespace {
			return true
		}
	}
	return false
}

// load reads one document. from is the include, redefine or import that names it, if any.
func (l *loader) load(location string, from *node) error {
	if from != nil && l.seen[inclusion{location, expectedTarget(from)}] {
		return nil
	}
	text, err := l.read(location)
	if err != nil {
		return &readError{err}
	}
	if l.bytes += len(text); l.bytes > MaxBytes || len(l.documents) >= MaxDocuments {
		return fmt.Errorf("%s: the schemas exceed %d files or %d MiB", location, MaxDocuments, MaxBytes>>20)
	}
	return l.add(location, text, from)
}

// A readError is the failure to read a document, as opposed to a fault in it.
type readError struct{ error }

func (e *readError) Unwrap() error { return e.error }

func expectedTarget(from *node) string {
	if from.kind == "import" {
		return from.get("namespace")
	}
	return from.doc.target
}

func (l *loader) add(location string, text []byte, from *node) error {
	d, err := parseDocument(location, text)
	if err != nil {
		return err
	}
	d.target = d.root.get("targetNamespace")
	if from != nil && d.target != expectedTarget(from) {
		if d.target != "" || from.kind == "import" {
			return from.errorf("%s has the target namespace %q, not %q", location, d.target, expectedTarget(from))
		}
		d.target, d.adopted = from.doc.target, true
	}
	l.seen[inclusion{location, d.target}] = true
	if slices.ContainsFunc(l.documents, d.duplicates) {
		return nil
	}
	l.documents = append(l.documents, d)
	for _, n := range d.root.children {
		if err := l.topLevel(n); err != nil {
			return err
		}
	}
	return nil
}

// duplicates reports whether d is other again, under any name. Sets of schemas often hold copies.
func (d *document) duplicates(other *document) bool {
	return d.target == other.target && bytes.Equal(d.source, other.source) &&
		(d.location == other.location || d.root.child("include", "import", "redefine") == nil)
}

func (l *loader) topLevel(n *node) error {
	switch n.kind {
	case "import", "include":
		return l.follow(n)
	case "redefine":
		err := l.follow(n)
		for i := 0; err == nil && i < len(n.children); i++ {
			err = l.define(n.children[i])
		}
		return err
	case "notation":
		return nil
	}
	return l.define(n)
}

// follow loads the document that an include, redefine or import names.
func (l *loader) follow(n *node) error {
	written := n.get("schemaLocation")
	if n.kind == "import" {
		l.imported[n.get("namespace")] = true
		if written == "" {
			return nil
		}
	}
	location, remote := resolveLocation(n.doc.location, written)
	err := l.load(location, n)
	unread, ok := err.(*readError)
	switch {
	case !ok:
		return err
	case n.get("namespace") == xmlscan.NamespaceXML && errors.Is(err, fs.ErrNotExist):
		return nil
	case remote:
		return n.errorf("%s is not fetched: save a copy as %s (%w)", written, location, unread.error)
	}
	return n.errorf("cannot %s %s: %w", n.kind, written, unread.error)
}

func resolveLocation(base, written string) (location string, remote bool) {
	location = strings.ReplaceAll(written, `\`, "/")
	if plain, err := url.PathUnescape(location); err == nil {
		location = plain
	}
	if strings.Contains(location, ":") {
		return path.Join(path.Dir(base), path.Base(location)), true
	}
	if path.IsAbs(location) {
		return path.Clean(location), false
	}
	return path.Join(path.Dir(base), location), false
}

func (l *loader) define(n *node) error {
	key := symbol{n.kind, Name{n.doc.target, n.get("name")}}
	switch n.kind {
	case "simpleType", "complexType":
		key.space = "type"
	case "element", "attribute", "group", "attributeGroup":
	default:
		return unsupported(n)
	}
	earlier := l.definitions[key]
	switch redefines := n.parent.kind == "redefine"; {
	case !xmlscan.IsName([]byte(key.name.Local)):
		return n.errorf("<%s> needs a valid name, not %q", n.kind, key.name.Local)
	case redefines && earlier == nil:
		return n.errorf("there is no %s %s to redefine", key.space, key.name)
	case earlier == nil:
		l.order = append(l.order, key)
	case !redefines:
		return n.errorf("the %s %s is already defined in %s, %s", key.space, key.name, earlier.doc.location, earlier.position())
	}
	n.replaces, l.definitions[key] = earlier, n
	return nil
}

func unsupported(n *node) error {
	return n.errorf("XML Schema 1.0 does not allow <%s> in <%s>", n.kind, n.parent.kind)
}
