package xmlscan

import "bytes"

// qualifiedName reads the name at start. Without a prefix, colon is start-1.
func (s *Scanner) qualifiedName(start int) (colon, end int, ok bool) {
	in := s.in
	colon, end = start-1, skipName(in, start)
	if end > start && end < len(in) && in[end] == ':' {
		colon, end = end, skipName(in, end+1)
	}
	if end == colon+1 {
		return 0, 0, s.expected(end, "expected a name")
	}
	return colon, end, true
}

func (s *Scanner) setName(n *Name, start, colon, end int) {
	n.Prefix, n.Local = s.in[start:max(start, colon)], s.in[colon+1:end]
}

func (s *Scanner) startTag() bool {
	t, start := &s.tok, s.pos+1
	colon, end, ok := s.qualifiedName(start)
	switch {
	case !ok:
		return false
	case len(s.open) == 0 && s.sawRoot && !s.Fragment:
		return s.fail(s.pos, "<%s> is a second root element", s.in[start:end])
	case len(s.open) >= s.maxDepth():
		return s.failLimit(s.pos, "elements nest more than %s deep", s.maxDepth())
	}
	s.setName(&t.Name, start, colon, end)
	e := element{start: start, colon: colon, end: end, bindings: len(s.bindings), uris: len(s.uris)}
	if end < len(s.in) && s.in[end] == '>' {
		end++
	} else if end, ok = s.attributes(end, e.bindings); !ok {
		return false
	}
	if e.binding = s.find(t.Prefix); e.binding >= 0 {
		t.Space = s.bindings[e.binding].URI
	} else if t.Space, ok = implicitNamespace(t.Prefix); !ok {
		return s.fail(start, "the prefix %s is not declared", t.Prefix)
	}
	s.open, s.sawRoot = append(s.open, e), true
	return s.emit(StartElement, end)
}

// attributes reads from i to the end of a start tag, whose first binding will be number first.
func (s *Scanner) attributes(i, first int) (end int, ok bool) {
	s.attrs = s.attrs[:0]
	for count := 0; ; count++ {
		next := skipSpace(s.in, i)
		switch rest := s.in[next:]; {
		case hasPrefix(rest, "/>"):
			s.tok.Empty, s.after = true, endEmpty
			next++
			fallthrough
		case hasPrefix(rest, ">"):
			s.tok.Attrs, s.tok.Decls = s.attrs, s.bindings[first:]
			return next + 1, s.resolveAttributes()
		case next == i:
			return 0, s.expected(i, "expected white space, > or />")
		case count >= s.maxAttrs():
			return 0, s.failLimit(next, "an element has more than %s attributes", s.maxAttrs())
		}
		if i, ok = s.attribute(next, first); !ok {
			return 0, false
		}
	}
}

func (s *Scanner) attribute(start, firstBinding int) (end int, ok bool) {
	colon, end, ok := s.qualifiedName(start)
	if !ok {
		return 0, false
	}
	s.attrs = append(s.attrs, Attr{Start: start})
	a := &s.attrs[len(s.attrs)-1]
	s.setName(&a.Name, start, colon, end)
	i := skipSpace(s.in, end)
	if !hasPrefix(s.in[i:], "=") {
		return 0, s.expected(i, "expected = after the attribute's name")
	}
	if !s.attributeValue(a, skipSpace(s.in, i+1)) {
		return 0, false
	}
	if string(a.Prefix) == "xmlns" || string(s.in[start:end]) == "xmlns" {
		s.attrs = s.attrs[:len(s.attrs)-1]
		return a.End, s.declare(a, firstBinding)
	}
	return a.End, true
}

func (s *Scanner) attributeValue(a *Attr, open int) bool {
	in := s.in
	if open >= len(in) || in[open] != '"' && in[open] != '\'' {
		return s.expected(open, "expected a value in quotes")
	}
	for i, ok := open+1, true; ok; {
		switch i = skipClass(in, i, plainValue); {
		case i >= len(in):
			return s.fail(open, "the attribute's value is never closed", nil)
		case in[i] == in[open]:
			a.Raw, a.End = in[open+1:i], i+1
			return true
		case in[i] == '<':
			return s.fail(i, "write < as &lt; in an attribute's value", nil)
		case in[i] == '&':
			a.escaped = true
			i, ok = s.reference(i)
		default:
			a.escaped = a.escaped || IsSpace(in[i])
			i, ok = s.char(i)
		}
	}
	return false
}

// resolveAttributes finds each attribute's namespace, and refuses duplicates.
func (s *Scanner) resolveAttributes() bool {
	for i := range s.attrs {
		a := &s.attrs[i]
		if string(a.Prefix) == "xml" {
			a.Space, a.spaceID = namespaceXML, -1
		} else if len(a.Prefix) > 0 {
			b := s.find(a.Prefix)
			if b < 0 {
				return s.fail(a.Start, "the prefix %s is not declared", a.Prefix)
			}
			a.Space, a.spaceID = s.bindings[b].URI, s.bindings[b].spaceID
		}
		for j := range i {
			if b := &s.attrs[j]; b.spaceID == a.spaceID && bytes.Equal(b.Local, a.Local) {
				return s.fail(a.Start, "the attribute %s is given twice", a.Local)
			}
		}
	}
	return true
}

func (s *Scanner) endTag() bool {
	if len(s.open) == 0 {
		return s.fail(s.pos, "an end tag has no start tag", nil)
	}
	e, t := &s.open[len(s.open)-1], &s.tok
	name := s.in[e.start:e.end]
	end := skipSpace(s.in, s.pos+2+len(name))
	if end >= len(s.in) || s.in[end] != '>' || !bytes.HasPrefix(s.in[s.pos+2:], name) {
		return s.fail(s.pos, "expected </%s>", name)
	}
	s.setName(&t.Name, e.start, e.colon, e.end)
	if e.binding >= 0 {
		t.Space = s.bindings[e.binding].URI
	} else {
		t.Space, _ = implicitNamespace(t.Prefix)
	}
	s.after = leaveScope
	return s.emit(EndElement, end+1)
}
