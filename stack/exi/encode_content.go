package exi

import (
	"bytes"
	"slices"

	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

func (e *Encoder) startElement(n *Name) {
	if len(e.stack) > MaxDepth {
		e.fail("elements nest more than %d deep", MaxDepth)
		return
	}
	var child *grammar.State
	var name int32
	f := e.top()
	if i := e.findDeclared(f.state, grammar.SE, n); i >= 0 {
		p := &f.state.Productions[i]
		e.writeProduction(i)
		f.state, child, name = p.Next, p.Child, p.Name
	} else if name = e.otherElement(f, n); name == table.None {
		e.refuse("<" + brief(n.Local) + "> in the namespace \"" + brief(n.Space) + "\"")
		return
	}
	if e.opts.keeps(PreservePrefixes) {
		e.writePrefix(name, n.Prefix)
		e.prefix = append(e.prefix[:0], n.Prefix...)
	}
	e.push(name, table.None, child)
}

// findDeclared returns the index of the production SE(n) or AT(n), or -1.
func (e *Encoder) findDeclared(s *grammar.State, symbol grammar.Symbol, n *Name) int {
	for i := range s.Productions {
		p := &s.Productions[i]
		if p.Local == string(n.Local) && p.Symbol == symbol && e.set.URIs[e.set.Names[p.Name].URI] == string(n.Space) {
			return i
		}
	}
	return -1
}

// otherElement writes a start tag that the state does not name, and returns its qname or table.None.
func (e *Encoder) otherElement(f *frame, n *Name) int32 {
	s, next := f.state, f.state.Content
	uri, name := e.findName(n.Space, n.Local)
	if name != table.None && e.writeLesson(lessonOf(lessonSE, name)) {
		f.state = next
		return name
	}
	if i := s.Find(grammar.AnyLocalSE, uri); i >= 0 {
		e.writeProduction(i)
		f.state = s.Productions[i].Next
		return e.writeLocalName(uri, n.Local)
	}
	if i := s.Find(grammar.AnySE, 0); i >= 0 {
		e.writeProduction(i)
		next = s.Productions[i].Next
	} else if !e.writeUndeclared(grammar.AnySE) {
		return table.None
	}
	name = e.writeName(n)
	e.learned.add(f, lessonOf(lessonSE, name))
	f.state = next
	return name
}

func (e *Encoder) endElement() {
	if len(e.stack) == 1 {
		e.fail("an end tag has no start tag")
		return
	}
	f := e.top()
	end := f.state.Find(grammar.EE, 0)
	if end < 0 && e.opts.Strict && e.declaredCharacters(nil) {
		end = f.state.Find(grammar.EE, 0)
	}
	switch {
	case end >= 0:
		e.writeProduction(end)
	case e.writeLesson(lessonEE):
	case e.writeUndeclared(grammar.EE):
		e.learned.add(f, lessonEE)
	default:
		e.refuse("the end tag")
	}
	e.pop()
}

func (e *Encoder) characters(text []byte) {
	if e.declaredCharacters(text) {
		return
	}
	f := e.top()
	switch {
	case e.writeLesson(lessonCH):
	case e.writeUndeclared(grammar.CH):
		e.learned.add(f, lessonCH)
	case len(xmlscan.TrimSpace(text)) == 0 && f.state.Find(grammar.CH, 0) < 0:
		return
	default:
		e.refuse(`"` + brief(text) + `"`)
		return
	}
	f.state = f.state.Content
	e.writeValue(f.name, datatype.Untyped, text)
}

// declaredCharacters writes text if the schema has a place for it whose type can represent it.
func (e *Encoder) declaredCharacters(text []byte) bool {
	f := e.top()
	last := len(f.state.Productions) - 1
	if last < 0 || f.state.Productions[last].Symbol != grammar.CH {
		return false
	}
	p, mark := &f.state.Productions[last], e.w.Mark()
	if e.writeProduction(last); !e.writeValue(f.name, p.Type, text) {
		e.w.Rewind(mark)
		return false
	}
	f.state = p.Next
	return true
}

func (e *Encoder) namespace(prefix, space []byte) {
	switch {
	case !e.opts.keeps(PreservePrefixes):
	case len(e.bindings) >= xmlscan.MaxBindings:
		e.fail("more than %d namespace declarations are in scope", xmlscan.MaxBindings)
	case e.writeUndeclared(grammar.NS):
		uri := e.writeCompact(&e.uris, 0, space)
		e.bindings = append(e.bindings, binding{e.writeCompact(&e.prefixes, uri, prefix), uri})
		e.w.Bool(uri == e.names.Part(e.top().name) && bytes.Equal(prefix, e.prefix))
	}
}

// misc writes a comment or a processing instruction.
func (e *Encoder) misc(option Preserve, texts ...[]byte) {
	if e.opts.keeps(option) && e.writeUndeclared(grammar.Misc) {
		e.w.Bits(slices.Index([]Preserve{PreserveComments, PreservePIs}, option), e.miscWidth())
		e.writeTexts(texts...)
	}
}

func (e *Encoder) doctype(name, public, system, subset []byte) {
	switch {
	case !e.opts.keeps(PreserveDTD):
	case e.writeUndeclared(grammar.DT):
		e.writeTexts(name, public, system, subset)
	default:
		e.fail("a DOCTYPE may only come before the root element of a document")
	}
}

func (e *Encoder) entityRef(name []byte) {
	if e.writeUndeclared(grammar.ER) {
		e.writeTexts(name)
	} else {
		e.fail("the entity &%s; is external or not declared: replace it with its text, or preserve the DTD", brief(name))
	}
}

// writeTexts writes the content of a CM, PI, DT or ER, which ends a start tag.
func (e *Encoder) writeTexts(texts ...[]byte) {
	for _, text := range texts {
		datatype.WriteString(&e.w, text, 0)
	}
	e.top().state = e.top().state.Content
}
