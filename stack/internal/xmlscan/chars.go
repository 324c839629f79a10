package xmlscan

import "unicode/utf8"

// Classes of bytes. No byte above 0x7f has any.
const (
	space     = 1 << iota
	nameStart // the colon is handled apart
	namePart
	plainText  // needs no second look in character data
	plainValue // needs no second look in an attribute value
)

var class = classify()

func classify() (t [256]uint8) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		t[c] = plainText | plainValue
		switch {
		case c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z':
			t[c] |= nameStart | namePart
		case c == '-' || c == '.' || '0' <= c && c <= '9':
			t[c] |= namePart
		}
	}
	t['<'], t['&'], t[']'], t['"'], t['\''] = 0, 0, plainValue, plainText, plainText
	t['\t'], t['\n'], t['\r'] = space|plainText, space|plainText, space
	t[' '] |= space
	return t
}

// IsSpace reports whether c is XML white space.
func IsSpace(c byte) bool { return class[c]&space != 0 }

// IsChar reports whether XML 1.0 allows r in a document.
func IsChar(r rune) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r < 0xd800 || 0xe000 <= r && r <= 0xfffd || 0x10000 <= r && r <= utf8.MaxRune
}

// IsName reports whether b can be a prefix or a local name (an NCName).
func IsName(b []byte) bool { return len(b) > 0 && skipName(b, 0) == len(b) }

func skipSpace(b []byte, i int) int { return skipClass(b, i, space) }

func skipClass(b []byte, i int, mask uint8) int {
	for uint(i) < uint(len(b)) && class[b[i]]&mask != 0 {
		i++
	}
	return i
}

// skipName returns the end of the name without a colon that starts at i, or i.
func skipName(b []byte, i int) int {
	start := i
	if i < len(b) && class[b[i]]&(nameStart|namePart) == namePart {
		return i
	}
	for {
		i = skipClass(b, i, namePart)
		if i >= len(b) || b[i] < utf8.RuneSelf {
			return i
		}
		r, size := utf8.DecodeRune(b[i:])
		if size == 1 || !isWideNameStart(r) && (i == start || !isWideNamePart(r)) {
			return i
		}
		i += size
	}
}

func isWideNameStart(r rune) bool {
	switch {
	case r < 0x2000:
		return r >= 0xc0 && r != 0xd7 && r != 0xf7 && r != 0x37e && (r < 0x300 || r > 0x36f)
	case r <= 0x3000:
		return r == 0x200c || r == 0x200d || 0x2070 <= r && r <= 0x218f || 0x2c00 <= r && r <= 0x2fef
	}
	return r <= 0xd7ff || 0xf900 <= r && r <= 0xfdcf || 0xfdf0 <= r && r <= 0xfffd || 0x10000 <= r && r <= 0xeffff
}

func isWideNamePart(r rune) bool {
	return r == 0xb7 || 0x300 <= r && r <= 0x36f || r == 0x203f || r == 0x2040
}

// char checks the character at i and returns the offset after it.
func (s *Scanner) char(i int) (next int, ok bool) {
	r, size := utf8.DecodeRune(s.in[i:])
	switch {
	case r == utf8.RuneError && size == 1:
		return i, s.fail(i, "the text is not UTF-8", nil)
	case !IsChar(r):
		return i, s.fail(i, "XML does not allow the character %s", s.in[i:i+size])
	}
	return i + size, true
}

// literal makes in[start:end], which holds no markup, the token's content.
func (s *Scanner) literal(start, end int) bool {
	for i, ok := start, true; ; {
		if i = skipClass(s.in[:end], i, plainText); i >= end {
			break
		}
		s.tok.escaped = s.tok.escaped || s.in[i] == '\r'
		if i, ok = s.char(i); !ok {
			return false
		}
	}
	s.tok.Raw = s.in[start:end]
	return true
}
