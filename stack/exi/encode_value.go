package exi

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// writeValue writes the value of an AT or CH event, or holds it for its channel.
// It returns false if t cannot represent text; the caller then rewinds the stream.
func (e *Encoder) writeValue(name int32, t *datatype.Type, text []byte) bool {
	if t = e.representation(t); !e.opts.channels() {
		return e.writeNow(name, t, text)
	}
	// Strings are held as text, since the string table must meet them in channel order.
	start := len(e.held.Buf)
	if t.Tabled() {
		e.held.Bytes(text)
	} else if !t.Encode(&e.held, text) {
		e.held.Buf = e.held.Buf[:start]
		return false
	}
	e.block.add(name, t, len(e.heldSpans))
	e.heldSpans = append(e.heldSpans, table.Span{Start: int32(start), End: int32(len(e.held.Buf))})
	if len(e.heldSpans) == e.opts.blockSize() {
		e.endBlock()
	}
	return true
}

// represents reports whether writeValue would succeed.
func (e *Encoder) represents(t *datatype.Type, text []byte) bool {
	t, start := e.representation(t), len(e.held.Buf)
	ok := t.Tabled() || t.Encode(&e.held, text)
	e.held.Buf = e.held.Buf[:start]
	return ok
}

func (e *Encoder) writeNow(name int32, t *datatype.Type, text []byte) bool {
	switch {
	case t.Kind == datatype.String:
		e.values.Write(&e.w, name, text, t.Chars)
	case t.Tabled():
		e.w.Uint(uint64(datatype.CountItems(text)))
		for item, rest := datatype.NextItem(text); len(item) > 0; item, rest = datatype.NextItem(rest) {
			e.values.Write(&e.w, name, item, t.Item.Chars)
		}
	default:
		return t.Encode(&e.w, text)
	}
	return true
}

// endBlock writes the value channels after the structure channel, which is in e.w.
func (e *Encoder) endBlock() {
	for _, c := range e.block.inStreamOrder() {
		if c.startsStream {
			e.endStream()
		}
		for i, left := c.first, c.count; left > 0; i, left = e.block.values[i].next, left-1 {
			v := &e.block.values[i]
			span := e.heldSpans[v.item]
			if held := e.held.Buf[span.Start:span.End]; v.typ.Tabled() {
				e.writeNow(c.name, v.typ, held)
			} else {
				e.w.Bytes(held)
			}
		}
	}
	e.endStream()
	e.block.reset()
	e.held.Buf, e.heldSpans = e.held.Buf[:0], e.heldSpans[:0]
}

// endStream compresses the channels in e.w. If they are empty, there is no stream.
func (e *Encoder) endStream() {
	switch {
	case e.opts.Alignment != Compression || len(e.w.Buf) == 0:
		return
	case e.opts.Effort == Best:
		e.out = e.compressor.AppendBest(e.out, e.w.Buf)
	default:
		e.out = e.compressor.Append(e.out, e.w.Buf)
	}
	e.w.Buf = e.w.Buf[:0]
}
