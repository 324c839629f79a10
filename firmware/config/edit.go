package config

import (
	"cmp"
	"fmt"
	"slices"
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
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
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

// insertion adds a key that is not set.
func (f *File) insertion(at target, text string) edit {
	t, path := at.table, joinKey(at.rest)
	inline := t.host != nil && t.host.inline
	if ownHeader := !inline && !at.inList && (t.host == t || t.host == nil); ownHeader && text == "{}" {
		return f.section(t, "["+t.path+path+"]")
	} else if last := len(at.rest) - 1; t.host == nil || ownHeader && last > 0 {
		name := strings.TrimSuffix(t.path+joinKey(at.rest[:last]), ".")
		return f.section(t, "["+name+"]\n"+joinKey(at.rest[last:])+" = "+text)
	}
	pair, end := t.prefix+path+" = "+text, t.host.end
	switch {
	case inline && len(t.host.keys) > 0:
		pair = ", " + pair
	case inline:
	case end == 0:
		pair += "\n"
	default:
		end, pair = f.afterExample(t.host, t.prefix+path), "\n"+pair
	}
	return edit{span{end, end}, pair}
}

// afterExample returns the end of the line of t that has key commented out, or else of t's last key.
func (f *File) afterExample(t *Table, key string) int {
	last := f.lineEnd(t.end)
	// Only what follows the last key is known to hold no text of several lines.
	for end := last; end < len(f.text); {
		line := f.text[end+1 : f.lineEnd(end+1)]
		if !strings.HasPrefix(strings.TrimSpace(line), "#") {
			break
		}
		end += 1 + len(line)
		if example, _ := commentedKey(line); example == key {
			return end
		}
	}
	return last
}

// section adds lines that start with a header, after all that belongs to t.
func (f *File) section(t *Table, lines string) edit {
	end := t.lastOffset()
	for end < len(f.text) && (f.text[end] != '\n' || strings.HasPrefix(f.text[end+1:], "#")) { // its closing comments
		end = f.lineEnd(end + 1)
	}
	if t == f.root {
		end = len(strings.TrimRight(f.text, "\n"))
	}
	if end > 0 {
		lines = "\n\n" + lines
	}
	if end == len(f.text) {
		lines += "\n"
	}
	return edit{span{end, end}, lines}
}

// lastOffset returns where the last header or key in t, or below it, ends.
func (t *Table) lastOffset() int {
	end := t.end
	t.walk("", "", func(p place) {
		for _, v := range append([]*value{p.value()}, p.value().items...) {
			if end = max(end, v.pair.end); v.table != nil {
				end = max(end, v.table.end)
			}
		}
	})
	return end
}

// setInNewItem adds the table that the selector at.rest[i] asks for, and then sets key.
func (f *File) setInNewItem(at target, i int, key, typed string) (*File, error) {
	name, t := joinKey(at.rest[:i]), at.table
	list, selector := t.values[at.rest[0].text], at.rest[i].text
	if list != nil && list.kind == unstable.Array || t.host != nil && t.host.inline {
		return nil, fmt.Errorf("%s%s is written in brackets: set it as a whole", t.path, name)
	}
	lines := "[[" + t.path + name + "]]"
	if idKey, id, ok := strings.Cut(selector, "="); ok && idKey != "" {
		text := literal(id)
		if text == id && strings.ContainsAny(id[:1], `"'[{`) {
			text = Quote(id)
		}
		lines += "\n" + quoteKey(idKey) + " = " + text
	} else if list == nil && selector != "0" {
		return nil, fmt.Errorf("%s%s has no tables yet: the first is [0]", t.path, name)
	}
	next, err := f.edited(f.section(t, lines))
	if err != nil {
		return nil, err
	}
	return next.Set(key, typed)
}

func joinKey(steps []step) string {
	names := make([]string, len(steps))
	for i, s := range steps {
		names[i] = quoteKey(s.text)
	}
	return strings.Join(names, ".")
}
