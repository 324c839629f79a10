package xmlscan

import (
	"bytes"
	"slices"
)

// Limits on ApplyDoctype.
const (
	maxEntityDepth = 16
	maxExpansion   = 16 << 20 // bytes that entities and defaults may add
)

// ApplyDoctype, called at a Doctype token, expands the internal entities and
// adds the attribute defaults that the internal subset declares. If there are
// any, it allocates, and later offsets refer to the expanded text.
func (s *Scanner) ApplyDoctype() error {
	if !bytes.Contains(s.tok.Raw, []byte("<!ENTITY")) && !bytes.Contains(s.tok.Raw, []byte("<!ATTLIST")) {
		return nil
	}
	x := expander{subset: readSubset(s.tok.Raw), out: slices.Clone(s.in[:s.pos]), budget: maxExpansion}
	if x.content(s.in[s.pos:], 0); x.budget < 0 {
		s.fail(s.tok.Start, "entities refer to themselves, nest over 16 deep or add over 16 MiB", nil)
		return s.err
	}
	s.in = x.out
	return nil
}

// An expander rewrites a document. What is not well formed passes through, for the Scanner to report.
type expander struct {
	subset
	out    []byte
	budget int
}

func (x *expander) content(text []byte, depth int) {
	for len(text) > 0 && x.budget >= 0 {
		size := 1
		switch replacement, n := x.entity(text, depth); {
		case n > 0:
			x.content(replacement, depth+1)
			text = text[n:]
			continue
		case hasPrefix(text, "<!--"):
			size = through(text, "-->")
		case hasPrefix(text, "<![CDATA["):
			size = through(text, "]]>")
		case hasPrefix(text, "<?"):
			size = through(text, "?>")
		case text[0] == '<' && skipName(text, 1) > 1:
			text = x.startTag(text, depth)
			continue
		}
		x.out, text = append(x.out, text[:size]...), text[size:]
	}
}

func through(text []byte, closer string) int {
	if i := bytes.Index(text, []byte(closer)); i >= 0 {
		return i + len(closer)
	}
	return len(text)
}

// entity looks for a reference to an internal entity at the start of text, and charges for it.
func (x *expander) entity(text []byte, depth int) (replacement []byte, size int) {
	if text[0] != '&' {
		return nil, 0
	}
	end := skipName(text, 1)
	replacement = x.entities[string(text[1:end])]
	if _, builtin := parseReference(text); builtin > 0 || replacement == nil || !hasPrefix(text[end:], ";") {
		return nil, 0
	}
	if x.budget -= len(replacement) + 1; depth >= maxEntityDepth {
		x.budget = -1
	}
	return replacement, end + 1
}

// startTag copies the tag that starts text, up to its closing mark, and returns the rest.
func (x *expander) startTag(text []byte, depth int) []byte {
	var names []string // the element's, then its attributes'
	s, i := Scanner{in: text}, 0
	for i < len(text) && text[i] != '>' && text[i] != '/' {
		if _, end := s.quoted(i); end > 0 {
			x.literal(text[i:end], depth)
			i = end
			continue
		}
		end := skipName(text, i)
		if end > i && hasPrefix(text[end:], ":") {
			end = skipName(text, end+1)
		}
		if end > i && len(names) <= DefaultMaxAttrs {
			names = append(names, string(text[i:end]))
		}
		end = max(end, i+1)
		x.out, i = append(x.out, text[i:end]...), end
	}
	for _, d := range x.defaults[names[0]] {
		if x.budget -= len(d.name) + len(d.literal); !slices.Contains(names[1:], string(d.name)) {
			names = append(names, string(d.name))
			x.out = append(append(append(x.out, ' '), d.name...), '=')
			x.literal(d.literal, depth)
		}
	}
	return text[i:]
}

// literal copies an attribute's value with its quotes.
func (x *expander) literal(quoted []byte, depth int) {
	x.out = append(x.out, '"')
	x.value(quoted[1:len(quoted)-1], depth)
	x.out = append(x.out, '"')
}

func (x *expander) value(text []byte, depth int) {
	for len(text) > 0 && x.budget >= 0 {
		replacement, size := x.entity(text, depth)
		switch {
		case size > 0:
			x.value(replacement, depth+1)
		case text[0] == '"':
			x.out = append(x.out, "&quot;"...)
		default:
			x.out = append(x.out, text[0])
		}
		text = text[max(size, 1):]
	}
}
