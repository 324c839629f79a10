package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// A Table is one TOML table. A table that the file lacks is empty, so its
// getters return their defaults.
//
// Read every key that is valid, even one that another setting makes moot: the
// keys asked for are the ones accepted, and the ones offered for a misspelling.
type Table struct {
	file     *File
	path     string // dotted, with a trailing dot
	line     int
	depth    int
	declared bool // by a header of its own
	keys     []string
	values   map[string]*value
	asked    []string
	absent   map[string]*Table // that were asked for and are not in the file
	defaults map[string]string // of keys that were asked for, where text can say it

	// Where a new key of this table goes: after host.end, with prefix before it. The host is the
	// table itself or, if dotted keys made it, the one they were written in. It is nil for a
	// table that only a deeper header implies.
	host   *Table
	prefix string
	end    int
	inline bool
	header span
}

// Has reports whether the file sets key, and accepts the key.
func (t *Table) Has(key string) bool { return t.get(key) != nil }

// Keys returns the keys that the file sets, in order, for a table whose keys the user names.
func (t *Table) Keys() []string {
	t.file.saw(append([]string{t.path}, t.keys...)...)
	return slices.Clone(t.keys)
}

// Table returns the table under key.
func (t *Table) Table(key string) *Table {
	v := t.get(key)
	if v != nil && v.table != nil {
		v.table.use()
		return v.table
	}
	if v != nil {
		t.Errorf(key, "must be a table: write [%s%s]", t.path, key)
	}
	if t.absent[key] == nil {
		if t.absent == nil {
			t.absent = map[string]*Table{}
		}
		t.absent[key] = t.child(key, t.line).table
	}
	return t.absent[key]
}

// Tables returns the tables of the array under key.
func (t *Table) Tables(key string) []*Table {
	v := t.get(key)
	if v == nil {
		return nil
	}
	if !v.isList() || slices.ContainsFunc(v.items, func(item *value) bool { return item.table == nil }) {
		t.Errorf(key, "must be a list of tables: write [[%s%s]] above each", t.path, key)
		return nil
	}
	tables := make([]*Table, len(v.items))
	for i, item := range v.items {
		tables[i] = item.table
		item.table.use()
	}
	return tables
}

// Require records a problem for each key that is not set.
func (t *Table) Require(keys ...string) {
	for _, key := range keys {
		if !t.Has(key) {
			t.Errorf(key, "is missing")
		}
	}
}

// Errorf records a problem with key. The message follows the key's full name,
// as in `jdss.payload_mtu 9 is too small`. Only a key's first problem is kept.
func (t *Table) Errorf(key, format string, args ...any) {
	t.record(&t.file.problems, t.At(key), fmt.Sprintf(format, args...), true)
}

// Warnf records that key is allowed but probably not what was meant.
func (t *Table) Warnf(key, format string, args ...any) {
	t.record(&t.file.warnings, t.At(key), fmt.Sprintf(format, args...), false)
}

// At returns the place of key, for a problem that shows only at run time. The
// caller fills in the message.
func (t *Table) At(key string) Problem {
	if v := t.values[key]; v != nil {
		return t.problem(v.line, key, "")
	}
	return t.problem(t.line, key, "")
}

func (t *Table) record(list *Problems, p Problem, message string, once bool) {
	p.Message = message
	if len(*list) < maxProblems && !slices.ContainsFunc(*list, func(q Problem) bool { return q == p || once && q.Line == p.Line && q.Key == p.Key }) {
		*list = append(*list, p)
	}
}

func (t *Table) get(key string) *value {
	if !slices.Contains(t.asked, key) {
		t.asked = append(t.asked, key)
	}
	t.file.saw(t.path, key, t.values[key].summary())
	return t.values[key]
}

// use marks the table as read, so that its keys are checked.
func (t *Table) use() {
	if t.asked == nil {
		t.asked = []string{}
	}
}

func (t *Table) set(key string, v *value) *value {
	if t.values == nil {
		t.values = map[string]*value{}
	}
	t.keys, t.values[key] = append(t.keys, key), v
	return v
}

func (t *Table) child(key string, line int) *value {
	table := &Table{file: t.file, path: t.path + quoteKey(key) + ".", line: line, depth: t.depth + 1}
	return &value{kind: unstable.Table, line: line, table: table}
}

func (t *Table) problem(line int, key, message string) Problem {
	return Problem{File: t.file.name, Line: line, Key: strings.TrimSuffix(t.path+quoteKey(key), "."), Message: message}
}

func (t *Table) repeated(line int, key string) Problem {
	return t.problem(line, key, fmt.Sprintf("is already set on line %d: keep one of the two", t.values[key].line))
}

func quoteKey(key string) string {
	if strings.ContainsFunc(key, notBare) || strings.Contains(key, ".") {
		return Quote(key)
	}
	return key
}

// appendUnknown adds a problem for each key, here and below, that nobody asked for.
func (t *Table) appendUnknown(list Problems) Problems {
	for _, key := range t.keys {
		v := t.values[key]
		if len(list) >= maxProblems {
			break
		} else if !slices.Contains(t.asked, key) {
			list = append(list, t.problem(v.line, key, "is not a known key"+t.advice(key)))
			continue
		}
		for _, item := range append([]*value{v}, v.items...) {
			if item.table != nil && item.table.asked != nil {
				list = item.table.appendUnknown(list)
			}
		}
	}
	return list
}

// advice names the nearest valid key, or the table where a misplaced key belongs.
func (t *Table) advice(key string) string {
	near, isClose := nearest(key, t.asked)
	if home := t.file.root.find(key); home != nil && home.path != "" {
		return fmt.Sprintf(" here: move it under [%s]", strings.TrimSuffix(home.path, "."))
	}
	if isClose {
		return fmt.Sprintf(": did you mean %q?", near)
	}
	if near == "" {
		return ""
	}
	return fmt.Sprintf(": the nearest is %q (valid: %s)", near, strings.Join(slices.Sorted(slices.Values(t.asked)), ", "))
}

// find returns the first table, here or below, that accepts key.
func (t *Table) find(key string) *Table {
	if slices.Contains(t.asked, key) {
		return t
	}
	for _, k := range t.keys {
		if child := t.values[k].table; child != nil {
			if home := child.find(key); home != nil {
				return home
			}
		}
	}
	return nil
}
