package config

import (
	"fmt"
	"strings"
)

// Unset returns the file without key, which may be a table. Lines that are comments stay.
func (f *File) Unset(key string) (*File, error) {
	at, err := f.locate(key)
	switch {
	case err != nil:
		return nil, err
	case at.value == nil:
		return nil, fmt.Errorf("%s is not set", key)
	case at.list != nil && at.list.raw != span{}:
		return nil, fmt.Errorf("%s is in a list that is written in brackets: set the list as a whole", key)
	}
	return f.edited(f.removals(nil, at.table, at.value)...)
}

// removals appends the edits that remove v, a value of t.
func (f *File) removals(edits []edit, t *Table, v *value) []edit {
	if v.pair != (span{}) {
		if t.host != nil && t.host.inline {
			return append(edits, edit{span: f.withComma(v.pair)})
		}
		return append(edits, edit{span: f.wholeLines(v.pair)})
	}
	for _, item := range v.items {
		edits = f.removals(edits, t, item)
	}
	if t = v.table; t != nil {
		if t.header != (span{}) {
			edits = append(edits, edit{span: f.wholeLines(t.header)})
		}
		for _, key := range t.keys {
			edits = f.removals(edits, t, t.values[key])
		}
	}
	return edits
}

func (f *File) wholeLines(s span) span {
	return span{strings.LastIndexByte(f.text[:s.start], '\n') + 1, min(f.lineEnd(s.end)+1, len(f.text))}
}

// withComma widens a pair of an inline table by the comma after it, or else by the one before.
func (f *File) withComma(s span) span {
	if after, ok := strings.CutPrefix(strings.TrimLeft(f.text[s.end:], " \t\n"), ","); ok {
		s.end = len(f.text) - len(strings.TrimLeft(after, " "))
	} else if before, ok := strings.CutSuffix(strings.TrimRight(f.text[:s.start], " "), ","); ok {
		s.start = len(before)
	}
	return s
}
