package exi

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// readValue queues an AT or CH event. Where there are channels, its value is filled in later.
func (d *Decoder) readValue(kind Kind, name, prefix int32, t *datatype.Type) {
	var value table.Span
	if t = d.representation(t); d.opts.channels() {
		d.block.add(name, t, len(d.queue))
	} else {
		value = d.readNow(name, t)
	}
	d.budget -= eventCost
	d.enqueue(kind, name, prefix, value)
}

// readChannels reads the values of the block whose structure has just been read.
func (d *Decoder) readChannels() {
	for _, c := range d.block.inStreamOrder() {
		if d.r.Problem != "" {
			break
		}
		for i, left := c.first, c.count; left > 0 && d.budget >= 0; i, left = d.block.values[i].next, left-1 {
			v := &d.block.values[i]
			d.queue[v.item].value = d.readNow(c.name, v.typ)
		}
		if d.r.Problem != "" {
			d.failProblem(" (among the values of " + brief(d.names.Text(c.name)) + ")")
		}
	}
	d.block.reset()
}

func (d *Decoder) readNow(name int32, t *datatype.Type) (value table.Span) {
	switch start := len(d.values.Text); {
	case t.Kind == datatype.String:
		value = d.values.Read(&d.r, name, t.Chars)
	case t.Tabled():
		return d.readStrings(name, t.Item)
	default:
		d.values.Text = t.Decode(d.values.Text, &d.r, start+d.budget)
		value = d.values.Since(start)
	}
	d.budget -= int(value.End - value.Start)
	return value
}

// readStrings reads a list of strings, and joins them with spaces.
func (d *Decoder) readStrings(name int32, item *datatype.Type) table.Span {
	d.items = d.items[:0]
	for left := d.r.Count(); left > 0 && d.r.Problem == "" && d.budget >= 0; left-- {
		d.items = append(d.items, d.readNow(name, item))
		d.budget -= 2
	}
	start := len(d.values.Text)
	for i, span := range d.items {
		if i > 0 {
			d.values.Text = append(d.values.Text, ' ')
		}
		d.values.Store(d.values.Bytes(span))
	}
	return d.values.Since(start)
}
