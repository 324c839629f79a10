package pvl

import (
	"bytes"
	"strconv"
)

// A SyntaxError says where text stops being PVL. It never quotes the text,
// which may hold a secret.
type SyntaxError struct {
	Line, Column int // from 1; the column counts bytes
	Problem      string
}

func (e *SyntaxError) Error() string {
	return "pvl: line " + strconv.Itoa(e.Line) + ", column " + strconv.Itoa(e.Column) + ": " + e.Problem
}

// Parse reads a module. It stops at END and ignores what follows, as it does
// trailing NUL padding. An error is a [*SyntaxError].
func Parse(src []byte) (Module, error) {
	p := parser{build: true}
	m := p.module(src)
	if p.problem != "" {
		before := src[:p.at]
		return nil, &SyntaxError{
			Line:    1 + bytes.Count(before, []byte("\n")),
			Column:  len(before) - bytes.LastIndexByte(before, '\n'),
			Problem: p.problem,
		}
	}
	return m, nil
}

// Valid reports whether [Parse] would read src.
func Valid(src []byte) bool {
	var p parser
	p.module(src)
	return p.problem == ""
}

// Find returns the text of the first parameter called name, in any letter case, outside
// every block. It reports false if there is none, if its value is not a scalar, or if
// src is not valid. The result borrows src.
func Find(src []byte, name string) (text []byte, ok bool) {
	p := parser{want: name}
	p.module(src)
	if p.problem != "" || p.found == nil {
		return nil, false
	}
	return p.found, true
}

// A parser checks the grammar, and builds values only when asked to.
type parser struct {
	scanner
	build bool
	depth int
	want  string // the name that Find seeks, until it is met
	found []byte
}

func (p *parser) module(src []byte) Module {
	if len(src) > MaxSize {
		p.failAt(0, "text is larger than 1 MiB")
		return nil
	}
	p.src = bytes.TrimRight(src, "\x00")
	if bytes.HasPrefix(p.src, []byte("\xef\xbb\xbf")) {
		p.pos = 3
	}
	m, end, at := p.statements()
	if end == endGroup || end == endObject {
		p.failAt(at, "end of a block that was not begun")
	}
	return m
}

// statements reads up to an ending keyword, which it returns with its place, or to the end of the text.
func (p *parser) statements() (m Module, end keyword, at int) {
	for p.more() {
		at = p.pos
		name := p.word()
		var v Value
		switch k := keywordOf(name); k {
		case noKeyword:
			v = p.assignment(name, at)
		case beginGroup:
			name, v = p.block(Group, endGroup, at)
		case beginObject:
			name, v = p.block(Object, endObject, at)
		default:
			return m, k, at
		}
		p.endStatement()
		if p.build {
			m = append(m, Statement{string(name), v})
		}
	}
	return m, noKeyword, p.pos
}

func (p *parser) endStatement() {
	if !p.accept(';') && p.pos < len(p.src) && !isSpace(p.src[p.pos-1]) && p.src[p.pos-1] != '/' {
		p.failAt(p.pos, "expected ; or white space after the value")
	}
}

func (p *parser) assignment(name []byte, at int) Value {
	if !isName(name) {
		p.failAt(at, "expected a parameter name")
	} else if !p.accept('=') {
		p.failAt(at, "expected = after the name")
	}
	v, text := p.value()
	if p.depth == 0 && p.want != "" && equalFold(name, p.want) {
		p.want, p.found = "", text
	}
	return v
}

func (p *parser) block(kind Kind, closing keyword, at int) (name []byte, v Value) {
	hasEquals := p.accept('=')
	if name = p.word(); !hasEquals || !isName(name) {
		p.failAt(at, "expected = and the block's name")
	}
	p.endStatement()
	if p.depth == 0 && equalFold(name, p.want) {
		p.want = ""
	}
	p.descend()
	body, end, endAt := p.statements()
	p.depth--
	if end != closing {
		p.failAt(at, "block is not closed by its END_GROUP or END_OBJECT")
	} else if p.accept('=') && !bytes.EqualFold(p.word(), name) {
		p.failAt(endAt, "block ends under another name than it began")
	}
	return name, Value{Kind: kind, Block: body}
}

func (p *parser) descend() {
	if p.depth++; p.depth > MaxDepth {
		p.failAt(p.pos, "nested more than 32 deep")
	}
}

// value reads a value and its units. For a scalar it also returns the borrowed text.
func (p *parser) value() (v Value, text []byte) {
	switch {
	case p.accept('('):
		v = Value{Kind: Sequence, Items: p.items(')')}
	case p.accept('{'):
		v = Value{Kind: Set, Items: p.items('}')}
	case p.accept('"'), p.accept('\''):
		text = p.until(p.src[p.pos-1], "string is not closed by its quote mark")
	default:
		at, ok := p.pos, false
		text = p.word()
		if v.Kind, ok = classify(text); !ok {
			p.failAt(at, "expected a value")
		}
	}
	units := p.units()
	if p.build {
		v.Text, v.Units = string(text), string(units)
	}
	return v, text
}

func (p *parser) units() []byte {
	if !p.accept('<') {
		return nil
	}
	at := p.pos - 1
	units := p.until('>', "units are not closed by >")
	if bytes.IndexByte(units, '<') >= 0 {
		p.failAt(at, "units are not closed by >")
	}
	return trimSpace(units)
}

func (p *parser) items(closing byte) (items []Value) {
	p.descend()
	for first := true; p.problem == "" && !p.accept(closing); first = false {
		if !first && !p.accept(',') {
			p.failAt(p.pos, "expected a comma or the closing bracket")
		}
		if v, _ := p.value(); p.build {
			items = append(items, v)
		}
	}
	p.depth--
	return items
}
