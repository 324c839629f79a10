package exi

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// attribute reads what follows an attribute's name.
func (d *Decoder) attribute(name int32, t *datatype.Type) {
	prefix := d.readPrefix(name)
	if name != d.set.XsiType {
		d.readValue(Attribute, name, prefix, t)
		return
	}
	var value table.Span
	if d.budget -= eventCost; d.opts.keeps(PreserveLexicalValues) {
		value = d.readNow(name, datatype.Untyped)
		d.cast(d.findLexicalName(d.values.Bytes(value)))
	} else {
		value.Start = d.readName()
		value.End = d.readPrefix(value.Start)
		d.cast(value.Start)
	}
	d.enqueue(Attribute, name, prefix, value)
}

func (d *Decoder) wildcardAttribute(f *frame, name int32) {
	if name == d.set.XsiType {
		d.learned.addOnce(f, lessonOf(lessonAT, name))
	} else {
		d.learned.add(f, lessonOf(lessonAT, name))
	}
	d.attribute(name, d.attributeType(f.state, name))
}

func (d *Decoder) untypedAttribute(f *frame) {
	switch s, i := f.state, d.r.Bits(bitio.Width(f.state.Attributes+1)); {
	case i < s.Attributes:
		d.attribute(s.Productions[i].Name, datatype.Untyped)
		f.state = s.Productions[i].Next
	case i == s.Attributes:
		d.attribute(d.readName(), datatype.Untyped)
	default:
		d.failCode()
	}
}

func (d *Decoder) xsiNil(f *frame) {
	name := d.set.XsiNil
	prefix := d.readPrefix(name)
	value := d.readNow(name, d.representation(datatype.Nil))
	if isNil, _ := datatype.ParseBoolean(d.values.Bytes(value)); isNil {
		f.state = f.state.Empty
	}
	d.budget -= eventCost
	d.enqueue(Attribute, name, prefix, value)
}
