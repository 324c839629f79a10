package xmlscan

// DoctypeIDs returns the public and system identifiers of the DOCTYPE, if one was read.
func (s *Scanner) DoctypeIDs() (public, system []byte) { return s.doctype.public, s.doctype.system }

func (s *Scanner) documentType() bool {
	switch {
	case !s.AllowDoctype:
		return s.fail(s.pos, "a DOCTYPE is not accepted here: remove it", nil)
	case s.sawRoot || s.doctype.seen:
		return s.fail(s.pos, "a DOCTYPE may only come once, before the root element", nil)
	}
	start := skipSpace(s.in, s.pos+len("<!DOCTYPE"))
	_, i, ok := s.qualifiedName(start)
	if !ok {
		return false
	}
	s.tok.Local = s.in[start:i]
	if s.doctype.public, s.doctype.system, i = s.externalID(skipSpace(s.in, i)); i < 0 {
		return s.fail(s.pos, "the DOCTYPE lacks an identifier in quotes", nil)
	}
	var subset []byte
	if i = skipSpace(s.in, i); hasPrefix(s.in[i:], "[") {
		end := s.subsetEnd(i + 1)
		if end < 0 {
			return s.fail(i, "the DOCTYPE's internal subset is never closed", nil)
		}
		subset, i = s.in[i+1:end], skipSpace(s.in, end+1)
	}
	if !hasPrefix(s.in[i:], ">") {
		return s.expected(i, "expected > to end the DOCTYPE")
	}
	if !s.literal(s.pos, i) {
		return false
	}
	s.tok.Raw, s.doctype.seen = subset, true
	return s.emit(Doctype, i+1)
}

// externalID reads an optional PUBLIC or SYSTEM clause. If it is broken, next is -1.
func (s *Scanner) externalID(i int) (public, system []byte, next int) {
	switch {
	case hasPrefix(s.in[i:], "PUBLIC"):
		if public, i = s.quoted(skipSpace(s.in, i+len("PUBLIC"))); i < 0 {
			return nil, nil, -1
		}
	case hasPrefix(s.in[i:], "SYSTEM"):
		i += len("SYSTEM")
	default:
		return nil, nil, i
	}
	system, i = s.quoted(skipSpace(s.in, i))
	return public, system, i
}

// subsetEnd returns the offset of the bracket that closes the internal subset, or -1.
func (s *Scanner) subsetEnd(i int) int {
	for 0 <= i && i < len(s.in) {
		if s.in[i] == ']' {
			return i
		}
		i = s.skipInSubset(i)
	}
	return -1
}

// skipInSubset steps over one comment, processing instruction, literal or other byte.
func (s *Scanner) skipInSubset(i int) int {
	closer := ""
	switch rest := s.in[i:]; {
	case hasPrefix(rest, "<!--"):
		closer = "-->"
	case hasPrefix(rest, "<?"):
		closer = "?>"
	case rest[0] == '"' || rest[0] == '\'':
		_, i = s.quoted(i)
		return i
	default:
		return i + 1
	}
	if i = s.index(i+2, closer); i < 0 {
		return -1
	}
	return i + len(closer)
}
