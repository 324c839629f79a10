package xmlscan

import "unicode/utf8"

// text reads character data, up to the next tag or EntityRef.
func (s *Scanner) text() bool {
	if len(s.open) == 0 {
		return s.fail(s.pos, "text stands outside the root element", nil)
	}
	in, t := s.in, &s.tok
	i := s.pos
	for ; i < len(in) && IsSpace(in[i]); i++ {
		if in[i] == '\r' {
			t.escaped = true
		}
	}
	blankEnd := i
	for ok := true; ok; {
		switch i = skipClass(in, i, plainText); {
		case i >= len(in) || in[i] == '<' || in[i] == '&' && s.entityEnd(i) > 0:
			if i == s.pos {
				end := s.entityEnd(i)
				t.Local = in[i+1 : end-1]
				return s.emit(EntityRef, end)
			}
			t.Raw, t.Blank = in[s.pos:i], i == blankEnd
			return s.emit(Text, i)
		case in[i] == '&':
			t.escaped = true
			i, ok = s.reference(i)
		case hasPrefix(in[i:], "]]>"):
			return s.fail(i, "write ]]> as ]]&gt; in text", nil)
		default:
			t.escaped = t.escaped || in[i] == '\r'
			i, ok = s.char(i)
		}
	}
	return false
}

// entityEnd returns the end of the reference at i if a DOCTYPE may have declared it, or 0.
func (s *Scanner) entityEnd(i int) int {
	if !s.doctype.seen {
		return 0
	}
	end := skipName(s.in, i+1)
	if _, size := parseReference(s.in[i:]); size > 0 || end == i+1 || !hasPrefix(s.in[end:], ";") {
		return 0
	}
	return end + 1
}

// reference checks the character or predefined entity reference at i.
func (s *Scanner) reference(i int) (next int, ok bool) {
	r, size := parseReference(s.in[i:])
	if size > 0 {
		return i + size, IsChar(r) || s.fail(i, "XML does not allow the character %s", s.in[i:i+size])
	}
	if end := skipName(s.in, i+1); end > i+1 && hasPrefix(s.in[end:], ";") {
		return i, s.fail(i, "the entity %s is not known", s.in[i:end+1])
	}
	return i, s.fail(i, "write & as &amp;", nil)
}

var predefined = [...]struct {
	text string
	char rune
}{{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}, {"&quot;", '"'}, {"&apos;", '\''}}

// parseReference reads the reference that starts b. Its size is 0 if there is none.
func parseReference(b []byte) (r rune, size int) {
	switch {
	case hasPrefix(b, "&#x"):
		return parseCodePoint(b, 3, 16)
	case hasPrefix(b, "&#"):
		return parseCodePoint(b, 2, 10)
	}
	for _, p := range predefined {
		if hasPrefix(b, p.text) {
			return p.char, len(p.text)
		}
	}
	return 0, 0
}

func parseCodePoint(b []byte, start int, base rune) (r rune, size int) {
	for i := start; i < len(b); i++ {
		c := rune(b[i])
		switch {
		case c == ';' && i > start:
			return r, i + 1
		case '0' <= c && c <= '9':
			c -= '0'
		case base == 16 && 'a' <= c|0x20 && c|0x20 <= 'f':
			c = (c | 0x20) - 'a' + 10
		default:
			return 0, 0
		}
		r = min(r*base+c, utf8.MaxRune+1)
	}
	return 0, 0
}

// A context selects the rules by which text is decoded or escaped.
type context uint8

const (
	inText context = iota
	inAttribute
	inLiteral
)

// appendDecoded decodes raw, which the scanner has checked.
func appendDecoded(dst, raw []byte, where context) []byte {
	for i := 0; i < len(raw); i++ {
		c := raw[i]
		if c == '&' && where != inLiteral {
			r, size := parseReference(raw[i:])
			dst = utf8.AppendRune(dst, r)
			i += size - 1
			continue
		}
		if c == '\r' {
			if c = '\n'; hasPrefix(raw[i+1:], "\n") {
				i++
			}
		}
		if where == inAttribute && IsSpace(c) {
			c = ' '
		}
		dst = append(dst, c)
	}
	return dst
}
