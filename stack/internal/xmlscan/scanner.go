package xmlscan

import (
	"bytes"
	"cmp"
	"io"
)

// Limits, which keep the cost of hostile input linear.
const (
	DefaultMaxDepth = 256  // open elements
	DefaultMaxAttrs = 256  // attributes and namespace declarations on one element
	MaxBindings     = 512  // namespace declarations in scope
	MaxURI          = 2048 // bytes in a namespace URI
)

// A Scanner splits a document into tokens. The zero value is ready for Reset,
// which leaves the exported settings alone. It must not be copied once used.
type Scanner struct {
	MaxDepth int // 0 means DefaultMaxDepth
	MaxAttrs int // 0 means DefaultMaxAttrs
	// AllowDoctype accepts a DOCTYPE. Unless ApplyDoctype has expanded it, a
	// reference in content to any but the five predefined entities is an EntityRef.
	AllowDoctype bool
	// Fragment accepts any number of top-level elements, none included.
	Fragment bool

	in       []byte
	pos      int
	tok      Token
	open     []element
	bindings []Binding
	attrs    []Attr
	uris     []byte // decoded URIs of the bindings that needed decoding
	scratch  []byte
	after    followUp
	sawRoot  bool
	doctype  struct {
		seen           bool
		public, system []byte
	}
	err    error
	syntax SyntaxError
}

// An element is a start tag that has not been closed.
type element struct {
	start, colon, end int // of its name; colon is start-1 without a prefix
	binding           int // of its namespace, or -1
	bindings, uris    int // lengths to restore when it ends
}

// A followUp is work that the last token left for the next call.
type followUp uint8

const (
	nothing followUp = iota
	endEmpty
	leaveScope
	readProlog
	stopped
)

// Reset starts on a new document, which may begin with a byte-order mark.
// The encoding that it declares is ignored.
func (s *Scanner) Reset(in []byte) {
	s.in, s.pos, s.err, s.after = in, 0, nil, readProlog
	s.open, s.bindings, s.uris = s.open[:0], s.bindings[:0], s.uris[:0]
	s.sawRoot, s.doctype.seen, s.doctype.public, s.doctype.system = false, false, nil, nil
	s.tok = Token{}
}

// Next returns the next token, io.EOF after a whole document, or a
// [*SyntaxError]. An error repeats until Reset.
func (s *Scanner) Next() (*Token, error) {
	after := s.after
	s.after = nothing
	switch after {
	case endEmpty:
		t := &s.tok
		t.Kind, t.Start, t.Attrs, t.Decls = EndElement, t.End, nil, nil
		s.after = leaveScope
		return t, nil
	case leaveScope:
		e := &s.open[len(s.open)-1]
		s.bindings, s.uris, s.open = s.bindings[:e.bindings], s.uris[:e.uris], s.open[:len(s.open)-1]
	case readProlog:
		s.prolog()
	}
	if s.err != nil || !s.scan() {
		s.after = stopped
		return nil, s.err
	}
	return &s.tok, nil
}

// scan reads one token. Like the methods below it, it returns false once it has set s.err.
func (s *Scanner) scan() bool {
	if len(s.open) == 0 {
		s.pos = skipSpace(s.in, s.pos)
	}
	rest := s.in[s.pos:]
	s.tok = Token{}
	s.tok.Start = s.pos
	switch {
	case len(rest) == 0:
		return s.finish()
	case rest[0] != '<':
		return s.text()
	case len(rest) == 1:
		return s.fail(len(s.in), "the document ends inside a tag", nil)
	case rest[1] == '/':
		return s.endTag()
	case rest[1] == '!':
		return s.declaration(rest)
	case rest[1] == '?':
		return s.procInst()
	}
	return s.startTag()
}

func (s *Scanner) finish() bool {
	if n := len(s.open); n > 0 {
		return s.fail(s.pos, "the document ends before </%s>", s.in[s.open[n-1].start:s.open[n-1].end])
	}
	if !s.sawRoot && !s.Fragment {
		return s.fail(s.pos, "the document has no root element", nil)
	}
	s.err = io.EOF
	return false
}

// emit completes the current token, which ends before offset end.
func (s *Scanner) emit(kind Kind, end int) bool {
	s.tok.Kind, s.tok.End, s.pos = kind, end, end
	return true
}

// Depth is the number of open elements. It counts an element from its
// StartElement to its EndElement, both included.
func (s *Scanner) Depth() int { return len(s.open) }

// Skip reads and checks the rest of the innermost open element, and returns its
// EndElement. Right after a StartElement, that skips the subtree.
func (s *Scanner) Skip() (*Token, error) {
	depth := len(s.open)
	if s.after == leaveScope {
		depth--
	}
	for {
		t, err := s.Next()
		if err != nil || t.Kind == EndElement && len(s.open) == depth {
			return t, err
		}
	}
}

// Text returns the decoded content of the current token. It copies only if it
// must, and the result is valid until the next call of any method.
func (s *Scanner) Text() []byte {
	if !s.tok.escaped {
		return s.tok.Raw
	}
	s.scratch = s.tok.AppendText(s.scratch[:0])
	return s.scratch
}

// Value returns the decoded value of a, on the same terms as Text.
func (s *Scanner) Value(a *Attr) []byte {
	if !a.escaped {
		return a.Raw
	}
	s.scratch = a.AppendValue(s.scratch[:0])
	return s.scratch
}

// AppendContent reads the rest of the innermost open element, as Skip does, and
// adds its own text to dst. The text of child elements is left out.
func (s *Scanner) AppendContent(dst []byte) ([]byte, error) {
	for {
		t, err := s.Next()
		if err == nil && t.Kind == StartElement {
			if _, err = s.Skip(); err == nil {
				continue
			}
		}
		if err != nil || t.Kind == EndElement {
			return dst, err
		}
		if t.Kind == Text {
			dst = t.AppendText(dst)
		}
	}
}

// TrimSpace removes XML white space from both ends of b.
func TrimSpace(b []byte) []byte {
	b = b[skipSpace(b, 0):]
	for len(b) > 0 && IsSpace(b[len(b)-1]) {
		b = b[:len(b)-1]
	}
	return b
}

func (s *Scanner) maxDepth() int { return cmp.Or(s.MaxDepth, DefaultMaxDepth) }
func (s *Scanner) maxAttrs() int { return cmp.Or(s.MaxAttrs, DefaultMaxAttrs) }

func hasPrefix(b []byte, prefix string) bool {
	return len(b) >= len(prefix) && string(b[:len(prefix)]) == prefix
}

// index returns the offset of the first sep at or after from, or -1.
func (s *Scanner) index(from int, sep string) int {
	i := bytes.Index(s.in[from:], []byte(sep))
	if i < 0 {
		return -1
	}
	return from + i
}
