package exi

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// readName reads the URI and local name of a qname, and returns its ID.
func (d *Decoder) readName() int32 { return d.readLocalName(d.readCompact(&d.uris, 0)) }

// readCompact reads a URI or a prefix (section 7.3.2), and returns its ID.
func (d *Decoder) readCompact(dict *table.Dict, part int32) int32 {
	ids := dict.Partition(part)
	if i := d.r.Bits(bitio.Width(len(ids) + 1)); i > 0 {
		return d.pick(ids, i-1)
	}
	return d.readNewName(dict, part, d.r.Count())
}

func (d *Decoder) readLocalName(uri int32) int32 {
	if length := d.r.Count(); length > 0 {
		return d.readNewName(&d.names, uri, length-1)
	}
	ids := d.names.Partition(uri)
	return d.pick(ids, d.r.Bits(bitio.Width(len(ids))))
}

// pick resolves a compact identifier. After a problem it returns 0, an ID that always exists.
func (d *Decoder) pick(ids []int32, compact int) int32 {
	if compact >= len(ids) {
		d.r.Fail("a name refers to a string that is not in the table")
		return 0
	}
	return ids[compact]
}

func (d *Decoder) readNewName(dict *table.Dict, part int32, length int) int32 {
	span := d.readChars(length)
	text := d.values.Bytes(span)
	if dict.Find(part, text) != table.None {
		d.r.Fail("a name that is in the string table is spelled out again")
		return 0
	}
	d.budget, d.values.Text = d.budget-nameCost, d.values.Text[:span.Start]
	return dict.Add(part, text)
}

// readPrefix returns the ID of a qname's prefix, or table.None.
func (d *Decoder) readPrefix(name int32) int32 {
	if !d.opts.keeps(PreservePrefixes) {
		return table.None
	}
	ids := d.prefixes.Partition(d.names.Part(name))
	if i := d.r.Bits(bitio.Width(len(ids))); i < len(ids) {
		return ids[i]
	}
	return table.None
}
