package config

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/fieldgate/fieldgate/stack/textenc"
)

// maxDepth limits the nesting of tables and arrays.
const maxDepth = 16

// A value is one node of the parsed file.
type value struct {
	kind  unstable.Kind // Table and ArrayTable also stand for their inline forms
	line  int
	text  string   // of a scalar
	items []*value // of an Array or ArrayTable
	table *Table   // of a Table
}

// A parser builds the tree of values from go-toml's expressions, which is the
// only level of that library that knows the position of every key.
type parser struct {
	toml       unstable.Parser
	file       *File
	lineStarts []int
	notUTF8    bool
}

func (f *File) parse(data []byte) error {
	if len(data) > MaxSize {
		return fmt.Errorf("the file is larger than %d bytes", MaxSize)
	}
	data, err := textenc.Decode(data)
	if err != nil {
		return err
	}
	// A legacy code page is harmless in a comment, so only values are refused.
	p := parser{file: f, notUTF8: !utf8.Valid(data)}
	data = bytes.ToValidUTF8(data, []byte(string(utf8.RuneError)))
	data = []byte(strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(string(data)))
	data = bytes.TrimRight(data, "\x1a\x00")
	for at := 0; at <= len(data); at++ {
		if at == 0 || data[at-1] == '\n' {
			p.lineStarts = append(p.lineStarts, at)
		}
	}

	p.toml.Reset(data)
	current := f.root
	for p.toml.NextExpression() {
		if n := p.toml.Expression(); n.Kind == unstable.KeyValue {
			err = p.keyValue(current, n)
		} else {
			current, err = p.header(n)
		}
		if err != nil {
			return err
		}
	}
	return p.syntaxError(data)
}

func (p *parser) lineAt(offset int) int {
	line, _ := slices.BinarySearch(p.lineStarts, offset+1)
	return line
}

// descend follows all but the last part of a dotted key, making tables on the way.
func (p *parser) descend(t *Table, n *unstable.Node) (parent *Table, key string, line int, err error) {
	for it := n.Key(); it.Next(); {
		key, line = string(it.Node().Data), p.lineAt(int(it.Node().Raw.Offset))
		if t.depth >= maxDepth {
			return nil, "", 0, t.problem(line, key, fmt.Sprintf("is nested more than %d deep", maxDepth))
		}
		if it.IsLast() {
			break
		}
		v := t.values[key]
		if v == nil {
			v = t.set(key, t.child(key, line))
		}
		if v.kind == unstable.ArrayTable {
			v = v.items[len(v.items)-1]
		}
		if v.table == nil {
			return nil, "", 0, t.repeated(line, key)
		}
		t = v.table
	}
	return t, key, line, nil
}

// header handles [table] and [[table]].
func (p *parser) header(n *unstable.Node) (*Table, error) {
	t, key, line, err := p.descend(p.file.root, n)
	if err != nil {
		return nil, err
	}
	v := t.values[key]
	switch {
	case n.Kind == unstable.ArrayTable && (v == nil || v.kind == unstable.ArrayTable):
		if v == nil {
			v = t.set(key, &value{kind: unstable.ArrayTable, line: line})
		}
		item := t.child(key, line)
		v.items = append(v.items, item)
		v = item
	case v == nil:
		v = t.set(key, t.child(key, line))
	case n.Kind == unstable.ArrayTable || v.table == nil || v.table.declared:
		return nil, t.repeated(line, key)
	}
	v.table.declared = true
	return v.table, nil
}

func (p *parser) keyValue(t *Table, n *unstable.Node) error {
	t, key, line, err := p.descend(t, n)
	if err != nil {
		return err
	}
	if t.values[key] != nil {
		return t.repeated(line, key)
	}
	v, err := p.value(t, key, line, n.Value(), t.depth)
	t.set(key, v)
	return err
}

func (p *parser) value(t *Table, key string, line int, n *unstable.Node, depth int) (*value, error) {
	if depth >= maxDepth {
		return nil, t.problem(line, key, fmt.Sprintf("is nested more than %d deep", maxDepth))
	}
	v := &value{kind: n.Kind, line: line}
	switch n.Kind {
	case unstable.InlineTable:
		v = t.child(key, line)
		v.table.declared, v.table.depth = true, depth+1
		for it := n.Children(); it.Next(); {
			if err := p.keyValue(v.table, it.Node()); err != nil {
				return nil, err
			}
		}
	case unstable.Array:
		for it := n.Children(); it.Next(); {
			item, err := p.value(t, key, line, it.Node(), depth+1)
			if err != nil {
				return nil, err
			}
			v.items = append(v.items, item)
		}
	default:
		v.text = string(n.Data)
		if p.notUTF8 && strings.ContainsRune(v.text, utf8.RuneError) {
			return nil, t.problem(line, key, "has a character in an unknown code page: save the file as UTF-8")
		}
	}
	return v, nil
}

// syntaxError words the parser's error, with advice for the usual slips. It
// never quotes the line, which may hold a secret.
func (p *parser) syntaxError(data []byte) error {
	var bad *unstable.ParserError
	if !errors.As(p.toml.Error(), &bad) {
		return p.toml.Error()
	}
	offset := len(data)
	if cap(bad.Highlight) > 0 {
		offset = min(offset, cap(data)-cap(bad.Highlight))
	}
	line := p.lineAt(offset)
	text, _, _ := strings.Cut(string(data[p.lineStarts[line-1]:]), "\n")
	key, rest, assigns := strings.Cut(text, "=")
	if key, rest = strings.TrimSpace(key), strings.TrimSpace(rest); !assigns || strings.ContainsFunc(key, notBare) {
		key = ""
	}
	message := "is not valid TOML (" + bad.Message + ")"
	switch {
	case strings.ContainsAny(text, "“”„‘’"):
		message += `: use straight quotes (")`
	case strings.ContainsRune(text, '\u00a0'):
		message += ": replace the no-break space with a plain one"
	case strings.Contains(rest, `\`):
		message += ": put a path with backslashes in single quotes"
	case key != "" && rest != "" && !strings.ContainsAny(rest[:1], `"'[{`):
		message += `: put text, and numbers with a unit, in quotes ("9.6k")`
	}
	if key == "" {
		message = "this line " + message
	}
	return Problem{File: p.file.name, Line: line, Key: key, Message: message}
}

// notBare reports whether r cannot be part of an unquoted, dotted key.
func notBare(r rune) bool {
	return !(r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '_' || r == '-' || r == '.')
}
