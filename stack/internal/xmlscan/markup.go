package xmlscan

import "bytes"

const byteOrderMark = "\xef\xbb\xbf"

// prolog steps over a byte-order mark and the XML declaration.
func (s *Scanner) prolog() bool {
	if hasPrefix(s.in, byteOrderMark) {
		s.pos = len(byteOrderMark)
	}
	if rest := s.in[s.pos:]; len(rest) < 6 || !hasPrefix(rest, "<?xml") || !IsSpace(rest[5]) {
		return true
	}
	version, i := s.pseudoAttribute(s.pos+5, "version")
	if !hasPrefix(version, "1.") {
		return s.fail(s.pos, `the XML declaration must begin with version="1.0"`, nil)
	}
	_, i = s.pseudoAttribute(i, "encoding")
	_, i = s.pseudoAttribute(i, "standalone")
	if i = skipSpace(s.in, i); !hasPrefix(s.in[i:], "?>") {
		return s.expected(i, "expected ?> to end the XML declaration")
	}
	s.pos = i + 2
	return true
}

// pseudoAttribute reads ` name="word"` at i, or returns nil and i.
func (s *Scanner) pseudoAttribute(i int, name string) (word []byte, next int) {
	start := skipSpace(s.in, i)
	if start == i || !hasPrefix(s.in[start:], name) {
		return nil, i
	}
	equals := skipSpace(s.in, start+len(name))
	if !hasPrefix(s.in[equals:], "=") {
		return nil, i
	}
	word, next = s.quoted(skipSpace(s.in, equals+1))
	if len(word) == 0 || skipClass(word, 0, namePart) < len(word) {
		return nil, i
	}
	return word, next
}

// quoted reads the text in quotes at i. Without one, next is -1.
func (s *Scanner) quoted(i int) (text []byte, next int) {
	if i >= len(s.in) || s.in[i] != '"' && s.in[i] != '\'' {
		return nil, -1
	}
	n := bytes.IndexByte(s.in[i+1:], s.in[i])
	if n < 0 {
		return nil, -1
	}
	return s.in[i+1 : i+1+n], i + n + 2
}

// declaration reads what starts with "<!".
func (s *Scanner) declaration(rest []byte) bool {
	switch {
	case hasPrefix(rest, "<!--"):
		return s.comment()
	case hasPrefix(rest, "<![CDATA[") && len(s.open) > 0:
		return s.cdata()
	case hasPrefix(rest, "<!DOCTYPE"):
		return s.documentType()
	}
	return s.fail(s.pos, "expected a comment, or a CDATA section inside an element, after <!", nil)
}

func (s *Scanner) comment() bool {
	start := s.pos + len("<!--")
	end := s.index(start, "--")
	switch {
	case end < 0:
		return s.fail(s.pos, "the comment is never closed", nil)
	case !hasPrefix(s.in[end:], "-->"):
		return s.fail(end, "a comment may not hold --", nil)
	}
	return s.literal(start, end) && s.emit(Comment, end+3)
}

func (s *Scanner) cdata() bool {
	start := s.pos + len("<![CDATA[")
	end := s.index(start, "]]>")
	if end < 0 {
		return s.fail(s.pos, "the CDATA section is never closed", nil)
	}
	s.tok.CDATA, s.tok.Blank = true, skipSpace(s.in, start) == end
	return s.literal(start, end) && s.emit(Text, end+3)
}

func (s *Scanner) procInst() bool {
	nameEnd := skipName(s.in, s.pos+2)
	start, end := skipSpace(s.in, nameEnd), s.index(nameEnd, "?>")
	s.tok.Local = s.in[s.pos+2 : nameEnd]
	switch {
	case end < 0:
		return s.fail(s.pos, "the processing instruction is never closed", nil)
	case len(s.tok.Local) == 0 || start == nameEnd && end != start:
		return s.fail(nameEnd, "expected a name and white space after <?", nil)
	case bytes.EqualFold(s.tok.Local, []byte("xml")):
		return s.fail(s.pos, "the XML declaration must come first, with nothing before it", nil)
	}
	return s.literal(start, end) && s.emit(ProcInst, end+2)
}
