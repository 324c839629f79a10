package xmlscan

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A SyntaxError says where a document is not well formed, or passes a limit.
// So that bad input costs no allocation, it belongs to the Scanner and is
// overwritten by the next error: use Clone to keep it past a Reset.
type SyntaxError struct {
	Offset       int // in bytes, from 0
	Line, Column int // from 1; the column counts characters

	format  string // may hold one %s, for subject
	subject [64]byte
	length  int
}

func (e *SyntaxError) Error() string {
	return "line " + strconv.Itoa(e.Line) + ", column " + strconv.Itoa(e.Column) + ": " + e.Message()
}

// Message returns the cause without the position.
func (e *SyntaxError) Message() string {
	quoted := strconv.QuoteToGraphic(strings.ToValidUTF8(string(e.subject[:e.length]), "?"))
	return strings.Replace(e.format, "%s", quoted[1:len(quoted)-1], 1)
}

// Clone returns a copy that no Scanner will change.
func (e *SyntaxError) Clone() *SyntaxError {
	c := *e
	return &c
}

// Position converts an offset in the input to a line and a column, both from 1.
func (s *Scanner) Position(offset int) (line, column int) {
	before := bytes.TrimPrefix(s.in[:min(offset, len(s.in))], []byte(byteOrderMark))
	line, start := 1, 0
	for i, c := range before {
		if c == '\r' || c == '\n' {
			if c == '\r' || i == 0 || before[i-1] != '\r' {
				line++
			}
			start = i + 1
		}
	}
	for rest := before[start:]; len(rest) > 0; column++ {
		_, size := utf8.DecodeRune(rest)
		rest = rest[size:]
	}
	return line, column + 1
}

func (s *Scanner) fail(offset int, format string, subject []byte) bool {
	e := &s.syntax
	e.Offset, e.format, e.length = offset, format, copy(e.subject[:], subject)
	e.Line, e.Column = s.Position(offset)
	s.err = e
	return false
}

func (s *Scanner) failLimit(offset int, format string, limit int) bool {
	var digits [20]byte
	return s.fail(offset, format, strconv.AppendInt(digits[:0], int64(limit), 10))
}

// expected reports that what stands at offset is not what a tag needs there.
func (s *Scanner) expected(offset int, message string) bool {
	if offset >= len(s.in) {
		return s.fail(len(s.in), "the document ends inside a tag", nil)
	}
	return s.fail(offset, message, nil)
}
