package config

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

// An edit puts text in the place of a span.
type edit struct {
	span
	text string
}

// splice makes the edits. One that overlaps an earlier one only widens it.
func splice(text string, edits []edit) string {
	sort.SliceStable(edits, func(i, j int) bool { return edits[i].start < edits[j].start })
	var out strings.Builder
	done := 0
	for _, e := range edits {
		if e.start >= done {
			out.WriteString(text[done:e.start] + e.text)
		}
		done = max(done, e.end)
	}
	return out.String() + text[done:]
}

func (f *File) edited(edits ...edit) (*File, error) {
	return Parse(f.name, f.withLineEnds(splice(f.text, edits)))
}

// Quote returns s as a TOML string.
func Quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

// literal returns typed as TOML: as it is if it is a number, a switch, a quoted text, a list or a
// table, and otherwise in quotes.
func literal(typed string) string {
	const head = "x = "
	if f, err := Parse("", []byte(head+typed)); err == nil {
		v := f.root.values["x"]
		kinds := []unstable.Kind{unstable.String, unstable.Bool, unstable.Integer, unstable.Float, unstable.Array, unstable.Table}
		if f.text[v.raw.start:v.raw.end] == typed && slices.Contains(kinds, v.kind) {
			return typed
		}
	}
	return Quote(typed)
}

// Set returns the file with key set to a value as a person types it: text needs no quotes, and {}
// makes an empty table. Everything else in the file stays as it is, comments included.
func (f *File) Set(key, typed string) (*File, error) {
	at, err := f.locate(key)
	if err != nil {
		return nil, err
	} else if !utf8.ValidString(key + typed) {
		return nil, fmt.Errorf("%.80q: the key or its value is not UTF-8", key)
	}
	switch v, text := at.value, literal(typed); {
	case v == nil:
		if i := slices.IndexFunc(at.rest, func(s step) bool { return s.bracketed }); i >= 0 {
			return f.setInNewItem(at, i, key, typed)
		}
		return f.edited(f.insertion(at, text))
	case v.table != nil && typed == "{}":
		return f.edited()
	case v.raw == span{}:
		return nil, fmt.Errorf("%s is a table: set the keys under it", key)
	default:
		return f.edited(edit{v.raw, text})
	}
}
