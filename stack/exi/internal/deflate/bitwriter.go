package deflate

import "encoding/binary"

// A bitWriter packs bits from the least significant up.
type bitWriter struct {
	buf     []byte
	pending uint64
	count   uint // bits in pending, below 32
}

func (w *bitWriter) write(v uint32, n uint) {
	w.pending |= uint64(v) << (w.count & 63)
	if w.count += n; w.count >= 32 {
		w.buf = binary.LittleEndian.AppendUint32(w.buf, uint32(w.pending))
		w.pending, w.count = w.pending>>32, w.count-32
	}
}

func (w *bitWriter) align() {
	for ; w.count > 0; w.count -= min(w.count, 8) {
		w.buf, w.pending = append(w.buf, byte(w.pending)), w.pending>>8
	}
}

// stored writes the body of a stored block. A segment always fits in one.
func (w *bitWriter) stored(data []byte) {
	w.align()
	w.buf = binary.LittleEndian.AppendUint16(w.buf, uint16(len(data)))
	w.buf = binary.LittleEndian.AppendUint16(w.buf, ^uint16(len(data)))
	w.buf = append(w.buf, data...)
}

// tokens writes the body of a Huffman block.
func (w *bitWriter) tokens(tokens []token, c *code) {
	for _, t := range tokens {
		if t.distance == 0 {
			w.write(uint32(c.litBits[byte(t.length)]), uint(c.litLength[byte(t.length)]))
			continue
		}
		symbol, extra := lengthSymbol(int(t.length))
		w.write(uint32(c.litBits[symbol]), uint(c.litLength[symbol]))
		w.write(uint32(t.length-minMatch)&(1<<extra-1), uint(extra))
		symbol, extra = distanceSymbol(int(t.distance))
		w.write(uint32(c.distBits[symbol]), uint(c.distLength[symbol]))
		w.write(uint32(t.distance-1)&(1<<extra-1), uint(extra))
	}
	w.write(uint32(c.litBits[endOfBlock]), uint(c.litLength[endOfBlock]))
}
