package xmlscan

import "unicode/utf8"

// A subset holds the declarations of an internal subset that change a document's content.
type subset struct {
	entities map[string][]byte // replacement text; nil for an external entity
	defaults map[string][]attributeDefault
}

type attributeDefault struct{ name, literal []byte }

// readSubset gathers general entities and attribute defaults. The first
// declaration of a name counts, and parameter entities are not expanded.
func readSubset(text []byte) subset {
	d := subset{entities: map[string][]byte{}, defaults: map[string][]attributeDefault{}}
	s := Scanner{in: text}
	for i := 0; 0 <= i && i < len(text); {
		var words [][]byte
		switch {
		case hasPrefix(text[i:], "<!ENTITY"):
			words, i = s.words(i + len("<!ENTITY"))
			d.addEntity(words)
		case hasPrefix(text[i:], "<!ATTLIST"):
			words, i = s.words(i + len("<!ATTLIST"))
			d.addDefaults(words)
		default:
			i = s.skipInSubset(i)
		}
	}
	return d
}

// words splits the rest of a declaration. A literal, with its quotes, is one word.
func (s *Scanner) words(i int) (words [][]byte, next int) {
	for i = skipSpace(s.in, i); i < len(s.in) && s.in[i] != '>'; i = skipSpace(s.in, next) {
		if _, next = s.quoted(i); next < 0 {
			for next = i + 1; next < len(s.in) && s.in[next] != '>' && !IsSpace(s.in[next]); {
				next++
			}
		}
		words = append(words, s.in[i:next])
	}
	return words, i
}

func isLiteral(word []byte) bool { return len(word) >= 2 && (word[0] == '"' || word[0] == '\'') }

func (d *subset) addEntity(words [][]byte) {
	if len(words) < 2 || !IsName(words[0]) {
		return
	}
	if _, declared := d.entities[string(words[0])]; declared {
		return
	}
	var text []byte
	if isLiteral(words[1]) {
		text = []byte{}
		for rest := words[1][1 : len(words[1])-1]; len(rest) > 0; {
			if r, size := parseReference(rest); size > 0 && rest[1] == '#' && IsChar(r) {
				text, rest = utf8.AppendRune(text, r), rest[size:]
			} else {
				text, rest = append(text, rest[0]), rest[1:]
			}
		}
	}
	d.entities[string(words[0])] = text
}

// addDefaults reads: element, then for each attribute its name, its type and its default.
func (d *subset) addDefaults(words [][]byte) {
	for name, i := 1, 2; i < len(words); i++ {
		if element := string(words[0]); isLiteral(words[i]) && len(d.defaults[element]) < DefaultMaxAttrs {
			d.defaults[element] = append(d.defaults[element], attributeDefault{words[name], words[i]})
		}
		if isLiteral(words[i]) || string(words[i]) == "#REQUIRED" || string(words[i]) == "#IMPLIED" {
			name = i + 1
		}
	}
}
