package datatype

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// whiteSpace is the facet of that name.
type whiteSpace uint8

const (
	collapse whiteSpace = iota
	replace
	preserve
)

func (s whiteSpace) normalize(dst, text []byte) []byte {
	if s == collapse {
		text = xmlscan.TrimSpace(text)
	}
	for i, c := range text {
		if s != preserve && xmlscan.IsSpace(c) {
			if c = ' '; s == collapse && xmlscan.IsSpace(text[i-1]) {
				continue
			}
		}
		dst = append(dst, c)
	}
	return dst
}

func newEnumeration(base *Type, values []string, space whiteSpace) (*Type, error) {
	t := &Type{Kind: Enumeration, Item: base, Lexical: base.Lexical, space: space, ordinals: make(map[string]int, len(values))}
	for i, value := range values {
		key, ok := t.appendKey(nil, []byte(value))
		if !ok {
			return nil, fmt.Errorf("the enumerated value %q is not a valid %s", value, base.Label)
		}
		if _, repeated := t.ordinals[string(key)]; !repeated {
			t.ordinals[string(key)] = i
		}
		t.Values = append(t.Values, string(space.normalize(nil, []byte(value))))
	}
	const shown = 6
	t.Label = "choice of " + strings.Join(t.Values[:min(shown, len(values))], ", ")
	if len(values) > shown {
		t.Label += fmt.Sprintf(" or %d more", len(values)-shown)
	}
	return t, nil
}

// appendKey adds a form of text that all spellings of its value share.
func (t *Type) appendKey(dst, text []byte) (key []byte, ok bool) {
	if t.Item.Kind == String {
		return t.space.normalize(dst, text), true
	}
	w := bitio.Writer{Buf: dst, Aligned: true}
	ok = t.Item.Encode(&w, text)
	return w.Buf, ok
}

// encodeEnumeration builds the key in the spare room of w's buffer.
func (t *Type) encodeEnumeration(w *bitio.Writer, text []byte) bool {
	length := len(w.Buf)
	extended, valid := t.appendKey(w.Buf, text)
	ordinal, listed := t.ordinals[string(extended[length:])]
	w.Buf = extended[:length]
	w.Bits(ordinal, bitio.Width(len(t.Values)))
	return valid && listed
}
