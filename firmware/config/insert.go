package config

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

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
