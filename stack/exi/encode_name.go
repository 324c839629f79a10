package exi

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// writeName writes the URI and local name of a qname (section 7.1.7), and returns its ID.
func (e *Encoder) writeName(n *Name) int32 {
	return e.writeLocalName(e.writeCompact(&e.uris, 0, n.Space), n.Local)
}

// writeCompact writes a URI or a prefix (section 7.3.2), and returns its ID.
func (e *Encoder) writeCompact(d *table.Dict, part int32, text []byte) int32 {
	width := bitio.Width(len(d.Partition(part)) + 1)
	if id := d.Find(part, text); id != table.None {
		e.w.Bits(d.Compact(id)+1, width)
		return id
	}
	e.w.Bits(0, width)
	datatype.WriteString(&e.w, text, 0)
	return d.Add(part, text)
}

func (e *Encoder) writeLocalName(uri int32, local []byte) int32 {
	if id := e.names.Find(uri, local); id != table.None {
		e.w.Byte(0)
		e.w.Bits(e.names.Compact(id), bitio.Width(len(e.names.Partition(uri))))
		return id
	}
	datatype.WriteString(&e.w, local, 1)
	return e.names.Add(uri, local)
}

// writePrefix writes the prefix of a qname, and reports whether it has been declared.
// An element's prefix may yet be, by the NS events that follow.
func (e *Encoder) writePrefix(name int32, prefix []byte) (declared bool) {
	uri, compact := e.names.Part(name), 0
	id := e.prefixes.Find(uri, prefix)
	if id != table.None {
		compact = e.prefixes.Compact(id)
	}
	e.w.Bits(compact, bitio.Width(len(e.prefixes.Partition(uri))))
	return id != table.None
}

// writeKnownPrefix writes the prefix of an attribute or a type, if prefixes are preserved.
func (e *Encoder) writeKnownPrefix(name int32, prefix []byte) {
	if e.opts.keeps(PreservePrefixes) && !e.writePrefix(name, prefix) {
		e.fail("the prefix \"%s\" of %s is not declared", brief(prefix), brief(e.names.Text(name)))
	}
}
