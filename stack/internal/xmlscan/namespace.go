package xmlscan

import "bytes"

var namespaceXML = []byte(NamespaceXML)

// Lookup returns the namespace that prefix has at the current token. The empty
// prefix always has one, which is empty where there is no default namespace.
func (s *Scanner) Lookup(prefix []byte) (uri []byte, ok bool) {
	if i := s.find(prefix); i >= 0 {
		return s.bindings[i].URI, true
	}
	return implicitNamespace(prefix)
}

// Resolve interprets a value that holds a qualified name, such as that of
// xsi:type. It returns false if the prefix is not declared.
func (s *Scanner) Resolve(value []byte) (n Name, ok bool) {
	n.Local = TrimSpace(value)
	if i := bytes.IndexByte(n.Local, ':'); i > 0 {
		n.Prefix, n.Local = n.Local[:i], n.Local[i+1:]
	}
	n.Space, ok = s.Lookup(n.Prefix)
	return n, ok
}

// AppendBindings adds the declarations in force at the current token to dst,
// outermost first. Those hidden by an inner one are left out.
func (s *Scanner) AppendBindings(dst []Binding) []Binding {
	for i := range s.bindings {
		if s.find(s.bindings[i].Prefix) == i {
			dst = append(dst, s.bindings[i])
		}
	}
	return dst
}

// find returns the index of the innermost binding of prefix, or -1.
func (s *Scanner) find(prefix []byte) int {
	for i := len(s.bindings) - 1; i >= 0; i-- {
		if string(s.bindings[i].Prefix) == string(prefix) {
			return i
		}
	}
	return -1
}

// implicitNamespace knows the two prefixes that need no declaration.
func implicitNamespace(prefix []byte) (uri []byte, ok bool) {
	if string(prefix) == "xml" {
		return namespaceXML, true
	}
	return nil, len(prefix) == 0
}

// declare adds the binding that a makes. Those from first on are of the same tag.
func (s *Scanner) declare(a *Attr, first int) bool {
	b := Binding{URI: a.Raw, Start: a.Start, End: a.End}
	if len(a.Prefix) > 0 {
		b.Prefix = a.Local
	}
	if a.escaped {
		from := len(s.uris)
		s.uris = a.AppendValue(s.uris)
		b.URI = s.uris[from:]
	}
	switch {
	case len(s.bindings) >= MaxBindings:
		return s.failLimit(a.Start, "more than %s namespace declarations are in scope", MaxBindings)
	case len(b.URI) > MaxURI:
		return s.failLimit(a.Start, "a namespace URI is longer than %s bytes", MaxURI)
	case s.find(b.Prefix) >= first:
		return s.fail(a.Start, "the attribute %s is given twice", a.Local)
	case !CanBind(b.Prefix, b.URI):
		return s.fail(a.Start, "XML does not allow the declaration %s", s.in[a.Start:a.End])
	}
	b.spaceID = s.spaceID(b.URI)
	s.bindings = append(s.bindings, b)
	return true
}

// CanBind reports whether Namespaces in XML 1.0 lets prefix be declared as uri.
func CanBind(prefix, uri []byte) bool {
	return (string(prefix) == "xml") == (string(uri) == NamespaceXML) &&
		string(prefix) != "xmlns" && string(uri) != NamespaceXMLNS &&
		(len(uri) > 0 || len(prefix) == 0)
}

func (s *Scanner) spaceID(uri []byte) int {
	for i := range s.bindings {
		if bytes.Equal(s.bindings[i].URI, uri) {
			return i + 1
		}
	}
	return len(s.bindings) + 1
}
