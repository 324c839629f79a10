package config

import (
	"bytes"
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
	// pair is "key = value" in the file's text, and raw the value alone. Both are empty for a
	// table that is not inline, and an item of an array has only raw, if it is a scalar.
	pair, raw span
	secret    bool
}

// A span is the bytes from start up to end.
type span struct{ start, end int }

func spanOf(n *unstable.Node) span {
	return span{int(n.Raw.Offset), int(n.Raw.Offset + n.Raw.Length)}
}

// A parser builds the tree of values from go-toml's expressions, which is the
// only level of that library that knows the position of every key.
type parser struct {
	toml       unstable.Parser
	file       *File
	lineStarts []int
}

func (f *File) parse(data []byte) error {
	if len(data) > MaxSize {
		return fmt.Errorf("the file is larger than %d bytes", MaxSize)
	}
	data, err := textenc.Decode(data)
	if err != nil {
		return err
	}
	f.crlf = bytes.Contains(data, []byte("\r\n"))
	f.text = strings.TrimRight(strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(string(data)), "\x1a\x00")
	// A legacy code page is harmless in a comment, so the parser does not see it, and only values are refused.
	p, data := parser{file: f}, []byte(f.text)
	for at, r := range f.text {
		if r == utf8.RuneError && !strings.HasPrefix(f.text[at:], string(r)) {
			data[at] = '?'
		}
	}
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
	return p.syntaxError(current, data)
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
			if n.Kind == unstable.KeyValue {
				v.table.host, v.table.prefix = t.host, t.prefix+quoteKey(key)+"."
			}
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
	v.table.declared, v.table.host, v.table.prefix = true, v.table, ""
	v.table.header = span{p.lineStarts[line-1], p.file.lineEnd(p.lineStarts[line-1])}
	v.table.end = v.table.header.end
	return v.table, nil
}

func (p *parser) keyValue(host *Table, n *unstable.Node) error {
	t, key, line, err := p.descend(host, n)
	if err != nil {
		return err
	}
	if t.values[key] != nil {
		return t.repeated(line, key)
	}
	v, err := p.value(t, key, line, n.Value(), t.depth)
	if err != nil {
		return err
	}
	v.pair = spanOf(n)
	for it := n.Key(); it.Next(); {
		v.raw = span{v.pair.end - len(strings.TrimLeft(p.file.text[spanOf(it.Node()).end:v.pair.end], " \t=")), v.pair.end}
	}
	t.set(key, v)
	host.end = v.pair.end
	return nil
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
		v.table.host, v.table.inline, v.table.end = v.table, true, spanOf(n).end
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
		v.text, v.raw = string(n.Data), spanOf(n)
		if !utf8.ValidString(p.file.text[v.raw.start:v.raw.end]) {
			return nil, t.problem(line, key, "has a character in an unknown code page: save the file as UTF-8")
		}
	}
	return v, nil
}
