package exi

import (
	"bytes"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// attribute writes any attribute but xsi:type.
func (e *Encoder) attribute(n *Name, value []byte) {
	s := e.top().state
	if s.Learns {
		if name := e.builtinAttribute(n); name != table.None {
			e.writeValue(name, datatype.Untyped, value)
		}
	} else if n.isXsi("nil") {
		e.xsiNil(n, value)
	} else if i := e.findDeclared(s, grammar.AT, n); i >= 0 {
		e.declaredAttribute(i, n, value)
	} else {
		e.otherAttribute(n, value)
	}
}

func (e *Encoder) refuseAttribute(n *Name, value []byte) {
	e.refuse("the attribute " + brief(n.Local) + `="` + brief(value) + `"`)
}

// builtinAttribute writes all but the value, and returns the qname or table.None.
func (e *Encoder) builtinAttribute(n *Name) int32 {
	_, name := e.findName(n.Space, n.Local)
	if name == table.None || !e.writeLesson(lessonOf(lessonAT, name)) {
		if !e.writeUndeclared(grammar.AnyAT) {
			e.fail("the attribute %s is not in a start tag", brief(n.Local))
			return table.None
		}
		name = e.writeName(n)
		e.learned.add(e.top(), lessonOf(lessonAT, name))
	}
	e.writeKnownPrefix(name, n.Prefix)
	return name
}

func (e *Encoder) declaredAttribute(i int, n *Name, value []byte) {
	f, mark := e.top(), e.w.Mark()
	p := &f.state.Productions[i]
	e.writeProduction(i)
	e.writeKnownPrefix(p.Name, n.Prefix)
	if !e.writeValue(p.Name, p.Type, value) {
		if e.w.Rewind(mark); !e.writeUntyped(i) {
			e.fail("the attribute %s: expected %s, found \"%s\"", p.Local, p.Type.Label, brief(value))
			return
		}
		e.writeKnownPrefix(p.Name, n.Prefix)
		e.writeValue(p.Name, datatype.Untyped, value)
	}
	f.state = p.Next
}

// writeUntyped writes the code of the i-th attribute with an untyped value. The one past the last is AT(*).
func (e *Encoder) writeUntyped(i int) bool {
	ok := e.writeUndeclared(grammar.UntypedAT)
	e.w.Bits(i, bitio.Width(e.top().state.Attributes+1))
	return ok
}

// otherAttribute writes an attribute that the state does not name.
func (e *Encoder) otherAttribute(n *Name, value []byte) {
	s := e.top().state
	uri, name := e.findName(n.Space, n.Local)
	t := e.attributeType(s, name)
	if !e.represents(t, value) {
		e.untypedAttribute(n, value)
		return
	}
	if i := s.Find(grammar.AnyLocalAT, uri); i >= 0 {
		e.writeProduction(i)
		name = e.writeLocalName(uri, n.Local)
	} else if i = s.Find(grammar.AnyAT, 0); i >= 0 {
		e.writeProduction(i)
		name = e.writeName(n)
	} else if e.writeUndeclared(grammar.AnyAT) {
		name = e.writeName(n)
	} else {
		if !n.isXsi("schemaLocation") && !n.isXsi("noNamespaceSchemaLocation") { // hints that a strict stream has no place for
			e.refuseAttribute(n, value)
		}
		return
	}
	e.writeKnownPrefix(name, n.Prefix)
	e.writeValue(name, t, value)
}

func (e *Encoder) untypedAttribute(n *Name, value []byte) {
	if !e.writeUntyped(e.top().state.Attributes) {
		e.refuseAttribute(n, value)
		return
	}
	name := e.writeName(n)
	e.writeKnownPrefix(name, n.Prefix)
	e.writeValue(name, datatype.Untyped, value)
}

// xsiNil writes xsi:nil in a schema-informed grammar. Its value stays in the structure channel.
func (e *Encoder) xsiNil(n *Name, value []byte) {
	isNil, valid := datatype.ParseBoolean(value)
	switch f := e.top(); {
	case !valid:
		e.untypedAttribute(n, value)
	case !e.writeUndeclared(grammar.XsiNil):
		e.refuseAttribute(n, value)
	default:
		e.writeKnownPrefix(e.set.XsiNil, n.Prefix)
		if e.writeNow(e.set.XsiNil, e.representation(datatype.Nil), value); isNil {
			f.state = f.state.Empty
		}
	}
}

// xsiType writes xsi:type, whose value is both a qname and text. It stays in the structure channel.
func (e *Encoder) xsiType(n, typeName *Name, text []byte) {
	if e.top().state.Learns {
		e.builtinAttribute(n)
	} else if e.writeUndeclared(grammar.XsiType) {
		e.writeKnownPrefix(e.set.XsiType, n.Prefix)
	} else {
		e.refuseAttribute(n, typeName.Local)
	}
	if !e.opts.keeps(PreserveLexicalValues) {
		name := e.writeName(typeName)
		e.writeKnownPrefix(name, typeName.Prefix)
		e.cast(name)
		return
	}
	if !e.opts.keeps(PreservePrefixes) && (len(typeName.Space) > 0 || bytes.IndexByte(text, ':') >= 0) {
		e.fail("xsi:type=\"%s\" would lose its namespace: preserve prefixes as well as lexical values", brief(text))
	}
	e.writeNow(e.set.XsiType, datatype.Untyped, text)
	e.cast(e.findLexicalName(text))
}
