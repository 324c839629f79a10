// Package xmlscan is a pull tokenizer for XML 1.0 with namespaces.
//
// It reads UTF-8 from a byte slice, checks that it is well formed, and hands
// out tokens that point into that slice. A reused [Scanner] allocates nothing
// once warm. It never loads anything external.
package xmlscan

// Namespaces that XML and XML Schema reserve.
const (
	NamespaceXML   = "http://www.w3.org/XML/1998/namespace"
	NamespaceXMLNS = "http://www.w3.org/2000/xmlns/"
	NamespaceXSI   = "http://www.w3.org/2001/XMLSchema-instance"
	NamespaceXSD   = "http://www.w3.org/2001/XMLSchema"
)

// A Kind says what a token is.
type Kind uint8

// The kinds of token. The XML declaration and white space outside the root
// element give none.
const (
	StartElement Kind = iota + 1
	EndElement        // also follows an empty-element tag
	Text              // character data or one CDATA section
	Comment
	ProcInst
	Doctype   // only with Scanner.AllowDoctype
	EntityRef // a reference to an entity that a DOCTYPE may declare
)

// A Name is a qualified name with its namespace resolved.
type Name struct {
	Prefix, Local []byte
	Space         []byte // the namespace URI; empty for none
}

// Is reports whether n is local in the namespace space.
func (n *Name) Is(space, local string) bool {
	return string(n.Local) == local && string(n.Space) == space
}

// String returns the name as it was written.
func (n *Name) String() string {
	if len(n.Prefix) == 0 {
		return string(n.Local)
	}
	return string(n.Prefix) + ":" + string(n.Local)
}

// An Attr is an attribute other than a namespace declaration.
type Attr struct {
	Name
	Raw        []byte // between the quotes, as written
	Start, End int    // offsets of the name's first byte and past the closing quote

	escaped bool // Raw holds a reference, a tab or a line end
	spaceID int
}

// AppendValue adds the normalized value, with references resolved, to dst.
func (a *Attr) AppendValue(dst []byte) []byte {
	if !a.escaped {
		return append(dst, a.Raw...)
	}
	return appendDecoded(dst, a.Raw, inAttribute)
}

// A Binding ties a prefix to a namespace. The empty prefix is the default
// namespace, which an empty URI undeclares.
type Binding struct {
	Prefix, URI []byte
	Start, End  int // offsets of the declaration, as for an Attr

	spaceID int // equal for bindings in scope whose URIs are equal; 0 for no namespace
}

// A Token is one piece of a document. It is valid until the next call of Next,
// Skip or Reset. Prefix, Local and Raw point into the input and live as long as it.
type Token struct {
	Kind Kind
	// Start and End bound the token in the input. The EndElement of an
	// empty-element tag has no width and lies at the tag's end.
	Start, End int
	// Name is the element's. Local also holds the target of a ProcInst and the
	// name of a Doctype or EntityRef.
	Name
	Attrs []Attr    // of a StartElement, in document order
	Decls []Binding // the namespace declarations of a StartElement
	Empty bool      // the element was written <a/>
	// Raw is the content of a Text, Comment or ProcInst, or the internal subset
	// of a Doctype, as written and without delimiters.
	Raw   []byte
	CDATA bool // the Text is a CDATA section
	Blank bool // the Text is written as white space alone

	escaped bool // Raw holds a reference or a carriage return
}

// Attr returns the attribute with the given name, or nil.
func (t *Token) Attr(space, local string) *Attr {
	for i := range t.Attrs {
		if t.Attrs[i].Is(space, local) {
			return &t.Attrs[i]
		}
	}
	return nil
}

// AppendText adds Raw to dst, with line ends normalized and references resolved.
func (t *Token) AppendText(dst []byte) []byte {
	switch {
	case !t.escaped:
		return append(dst, t.Raw...)
	case t.Kind == Text && !t.CDATA:
		return appendDecoded(dst, t.Raw, inText)
	}
	return appendDecoded(dst, t.Raw, inLiteral)
}
