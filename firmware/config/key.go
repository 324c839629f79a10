package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A step is one part of a key as a person writes it: a name, or a selector in a list of tables.
type step struct {
	text      string
	bracketed bool
}

// splitKey reads jdss.timers.x, mib.device[0].id, mib.device.0.id or irig168.user[id=range-b].secret.
func splitKey(key string) ([]step, error) {
	var steps []step
	for rest := key; len(steps) < maxDepth; {
		var s step
		ok := true
		switch {
		case strings.HasPrefix(rest, "[") && len(steps) > 0:
			s.bracketed = true
			s.text, rest, ok = strings.Cut(rest[1:], "]")
		case strings.HasPrefix(rest, `"`):
			s.text, rest, ok = strings.Cut(rest[1:], `"`)
		default:
			end := strings.IndexAny(rest+".", ".[")
			s.text, rest = rest[:end], rest[end:]
			ok = !strings.ContainsFunc(s.text, notBare)
		}
		if steps = append(steps, s); !ok || s.text == "" || rest != "" && rest[0] != '.' && rest[0] != '[' {
			break
		} else if rest == "" {
			return steps, nil
		}
		rest = strings.TrimPrefix(rest, ".")
	}
	return nil, fmt.Errorf("%.80q is not a key: write it like jdss.system, mib.device[0].name or irig168.user[id=range-b].missions", key)
}

// A target is how far a key leads into the file.
type target struct {
	table *Table // the last that exists on the way
	rest  []step // what remains of the key from there; empty if the key is set
	// The key's value, if it is set, and the list that has it if it is a table of one.
	value, list *value
	inList      bool // the way led through a list of tables
}

func (f *File) locate(key string) (target, error) {
	steps, err := splitKey(key)
	if err != nil {
		return target{}, err
	}
	at := target{table: f.root, rest: steps}
	for {
		name, rest := at.rest[0], at.rest[1:]
		v := at.table.values[name.text]
		if name.bracketed {
			return at, fmt.Errorf("%s is not a list of tables", strings.TrimSuffix(at.table.path, "."))
		} else if v == nil {
			return at, nil
		}
		var list *value
		if v.isList() && len(rest) > 0 {
			i, err := v.pick(rest[0].text)
			if err != nil {
				return at, fmt.Errorf("%s%s %w", at.table.path, name.text, err)
			} else if i == len(v.items) {
				at.rest[1].bracketed = true
				return at, nil
			}
			list, v, rest, at.inList = v, v.items[i], rest[1:], true
		}
		if len(rest) == 0 {
			at.value, at.list, at.rest = v, list, nil
			return at, nil
		} else if v.table == nil {
			return at, fmt.Errorf("%s%s is a value, and has no keys under it", at.table.path, name.text)
		}
		at.table, at.rest = v.table, rest
	}
}

// pick returns the index of the table that selector names, or the list's length for a new one.
func (v *value) pick(selector string) (int, error) {
	if slices.ContainsFunc(v.items, func(item *value) bool { return item.table == nil }) {
		return 0, errors.New("is a list of values: set it as a whole")
	}
	if key, want, ok := strings.Cut(selector, "="); ok {
		for i, item := range v.items {
			if got := item.table.values[key]; got != nil && got.text == want {
				return i, nil
			}
		}
		return len(v.items), nil
	}
	i, err := strconv.Atoi(selector)
	if err != nil || i < 0 || i > len(v.items) {
		return 0, fmt.Errorf("is a list of %d tables: pick one by its number from 0, as in [0], or by a key, as in [id=7]", len(v.items))
	}
	return i, nil
}

// Get returns the value of key: a text without its quotes, a list as it is written, and a table as
// lines of `key = value`. Secrets are masked. An unset key gives the default that its reader had.
func (f *File) Get(key string) (text string, isSet bool, err error) {
	at, err := f.locate(key)
	if err != nil {
		return "", false, err
	} else if at.value == nil {
		text, err = at.fallback(key)
		return text, false, err
	}
	var lines []string
	show := func(p place) {
		if v := p.value(); v.table == nil && (len(v.items) == 0 || v.items[0].table == nil) {
			lines = append(lines, p.name+" = "+f.masked(v.raw))
		}
	}
	switch v := at.value; {
	case v.table != nil:
		v.table.walk("", "", show)
	case v.raw == span{}:
		for i, item := range v.items {
			item.table.walk(fmt.Sprintf("[%d].", i), "", show)
		}
	case v.isList():
		return f.masked(v.raw), true, nil
	case f.masked(v.raw) == Quote(Mask):
		return Mask, true, nil
	default:
		return v.text, true, nil
	}
	return strings.Join(lines, "\n"), true, nil
}

func (at target) fallback(key string) (string, error) {
	t := at.table
	for len(at.rest) > 1 && t.absent[at.rest[0].text] != nil {
		t, at.rest = t.absent[at.rest[0].text], at.rest[1:]
	}
	name := at.rest[0].text
	if text, ok := t.defaults[name]; ok && len(at.rest) == 1 {
		return text, nil
	} else if slices.Contains(t.asked, name) {
		return "", fmt.Errorf("%s is not set", key)
	}
	return "", fmt.Errorf("%s%s is not a known key%s", t.path, name, t.advice(name))
}
