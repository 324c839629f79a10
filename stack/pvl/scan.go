package pvl

import (
	"bytes"
	"strings"
)

// A scanner is a cursor over PVL text. Its first problem sticks and ends the text,
// so callers check once. Problems are constants: failing does not allocate.
type scanner struct {
	src     []byte
	pos     int
	problem string
	at      int // where the problem is
}

func (s *scanner) failAt(pos int, problem string) {
	if s.problem == "" {
		s.problem, s.at = problem, pos
	}
	s.pos = len(s.src)
}

// more skips white space and comments, and reports whether text remains.
func (s *scanner) more() bool {
	for s.pos < len(s.src) {
		rest := s.src[s.pos:]
		switch {
		case isSpace(rest[0]):
			s.pos++
		case opensComment(rest):
			end := bytes.Index(rest[2:], []byte("*/"))
			if end < 0 {
				s.failAt(s.pos, "comment is not closed by */")
				return false
			}
			s.pos += end + 4
		default:
			return true
		}
	}
	return false
}

// accept takes c if it is the next mark.
func (s *scanner) accept(c byte) bool {
	if s.more() && s.src[s.pos] == c {
		s.pos++
		return true
	}
	return false
}

// word takes a name, a number, a time or an unquoted string. It may be empty.
func (s *scanner) word() []byte {
	s.more()
	start := s.pos
	for s.pos < len(s.src) && isWordByte(s.src[s.pos]) && !opensComment(s.src[s.pos:]) {
		s.pos++
	}
	return s.src[start:s.pos]
}

// until takes the text before the closing mark, the opening one having been taken.
func (s *scanner) until(closing byte, unclosed string) []byte {
	n := bytes.IndexByte(s.src[s.pos:], closing)
	if n < 0 {
		s.failAt(s.pos-1, unclosed)
		return nil
	}
	text := s.src[s.pos : s.pos+n]
	if hasControl(text) {
		s.failAt(s.pos-1, "text holds a control character")
		return nil
	}
	s.pos += n + 1
	return text
}

// classify gives the kind of an unquoted scalar. A plus sign, reserved in PVL,
// is let through inside a string because real labels have it.
func classify(word []byte) (Kind, bool) {
	if kind, ok := decimalKind(word); ok {
		return kind, true
	}
	if _, _, _, ok := splitBased(word); ok {
		return Integer, true
	}
	if _, ok := parseTime(word); ok {
		return Time, true
	}
	return String, len(word) > 0 && bytes.IndexByte(word, '#') < 0 && keywordOf(word) == noKeyword
}

// isName reports whether word may name a parameter or a block.
func isName(word []byte) bool {
	kind, ok := classify(word)
	return ok && kind == String
}

type keyword uint8

const (
	noKeyword keyword = iota
	beginGroup
	beginObject
	endGroup
	endObject
	endModule
)

func keywordOf(word []byte) keyword {
	switch {
	case equalFold(word, "GROUP"), equalFold(word, "BEGIN_GROUP"):
		return beginGroup
	case equalFold(word, "OBJECT"), equalFold(word, "BEGIN_OBJECT"):
		return beginObject
	case equalFold(word, "END_GROUP"):
		return endGroup
	case equalFold(word, "END_OBJECT"):
		return endObject
	case equalFold(word, "END"):
		return endModule
	}
	return noKeyword
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

func isWordByte(c byte) bool {
	return c > ' ' && c != 0x7f && strings.IndexByte(`&<>'{},[]=!()%";~|`, c) < 0
}

func opensComment(b []byte) bool { return len(b) > 1 && b[0] == '/' && b[1] == '*' }

func hasControl(text []byte) bool {
	for _, c := range text {
		if c < ' ' && !isSpace(c) || c == 0x7f {
			return true
		}
	}
	return false
}

func trimSpace(b []byte) []byte { return bytes.Trim(b, " \t\n\v\f\r") }
