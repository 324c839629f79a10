// Package bitio reads and writes EXI's n-bit and unsigned integers (sections
// 7.1.6 and 7.1.9), packed into bits or aligned on bytes.
package bitio

import "math/bits"

// Width returns the bits needed to tell count values apart.
func Width(count int) int { return bits.Len(uint(max(count, 1) - 1)) }

// A Writer appends to Buf. Unused bits of the last byte are zero.
type Writer struct {
	Buf     []byte
	Aligned bool
	free    int // unused bits in the last byte
}

// Align pads to a byte boundary and keeps all that follows aligned.
func (w *Writer) Align() { w.Aligned, w.free = true, 0 }

// A Mark is a place to which a Writer can return.
type Mark struct{ length, free int }

// Mark returns the current place.
func (w *Writer) Mark() Mark { return Mark{len(w.Buf), w.free} }

// Rewind drops all that was written since m.
func (w *Writer) Rewind(m Mark) {
	w.Buf, w.free = w.Buf[:m.length], m.free
	if w.free > 0 {
		w.Buf[m.length-1] &= 0xff << w.free
	}
}

// Bits writes v as an n-bit unsigned integer.
func (w *Writer) Bits(v, n int) {
	if w.Aligned {
		for ; n > 0; n, v = n-8, v>>8 {
			w.Buf = append(w.Buf, byte(v))
		}
		return
	}
	for n > 0 {
		if w.free == 0 {
			w.Buf, w.free = append(w.Buf, 0), 8
		}
		take := min(n, w.free)
		n, w.free = n-take, w.free-take
		w.Buf[len(w.Buf)-1] |= byte(v>>n&(1<<take-1)) << w.free
	}
}

// Bool writes one bit.
func (w *Writer) Bool(v bool) {
	if v {
		w.Bits(1, 1)
	} else {
		w.Bits(0, 1)
	}
}

// Byte writes eight bits.
func (w *Writer) Byte(b byte) {
	if w.free > 0 {
		w.Buf[len(w.Buf)-1] |= b >> (8 - w.free)
		b <<= w.free
	}
	w.Buf = append(w.Buf, b)
}

// Bytes writes eight bits for each byte of p.
func (w *Writer) Bytes(p []byte) {
	if w.free == 0 {
		w.Buf = append(w.Buf, p...)
		return
	}
	for _, b := range p {
		w.Byte(b)
	}
}

// Uint writes an Unsigned Integer.
func (w *Writer) Uint(v uint64) {
	for ; v >= 0x80; v >>= 7 {
		w.Byte(byte(v) | 0x80)
	}
	w.Byte(byte(v))
}

// Int writes an Integer: a sign, then the magnitude, less one if negative.
func (w *Writer) Int(v int64) {
	w.Bool(v < 0)
	w.Uint(uint64(v ^ v>>63))
}

// Resume starts on dst with a copy of all that from has written.
func (w *Writer) Resume(dst []byte, from *Writer) {
	w.Buf, w.Aligned, w.free = append(dst, from.Buf...), from.Aligned, from.free
}
