// Package deflate writes DEFLATE (RFC 1951) for inputs that are short, and whose every byte counts.
//
// General compressors are tuned for long streams: they clear large tables for
// each one, ignore matches of three bytes and end with an empty block. Here the
// tables are sized to the input, and the last block of data ends the stream.
package deflate

// Constants of the format.
const (
	minMatch   = 3
	maxMatch   = 258
	windowSize = 32 << 10
	endOfBlock = 256
	litCodes   = 286
	distCodes  = 30
)

// segmentSize is how much input is parsed at a time. It bounds a Compressor's memory.
const segmentSize = 32 << 10

// A token is a literal byte in length, with distance 0, or a match.
type token struct{ length, distance uint16 }

func (t token) size() int {
	if t.distance == 0 {
		return 1
	}
	return int(t.length)
}

// A Compressor keeps its memory from one stream to the next. The zero value is ready to use.
type Compressor struct {
	matcher
	out     bitWriter
	tokens  []token
	coding  coding
	optimal *optimizer // made when first needed
}

// Append adds one whole DEFLATE stream of src to dst, quickly.
func (c *Compressor) Append(dst, src []byte) []byte { return c.compress(dst, src, false) }

// AppendBest is like Append, but spends far more time to save bytes.
func (c *Compressor) AppendBest(dst, src []byte) []byte { return c.compress(dst, src, true) }

func (c *Compressor) compress(dst, src []byte, best bool) []byte {
	c.matcher.reset(src)
	c.out = bitWriter{buf: dst}
	segments := max(1, (len(src)+segmentSize-1)/segmentSize)
	for start, left := 0, segments; left > 0; left-- {
		end := start + (len(src)-start)/left
		if best {
			c.writeBest(start, end)
		} else {
			c.tokens = c.parseLazily(c.tokens[:0], start, end)
			c.writeBlock(c.tokens, start, end, false)
		}
		start = end
	}
	c.out.align()
	dst, c.out.buf, c.src = c.out.buf, nil, nil
	return dst
}

// writeBlock writes src[start:end], of which tokens are a parse, in the cheapest kind of block.
func (c *Compressor) writeBlock(tokens []token, start, end int, thorough bool) {
	var h histogram
	h.add(tokens)
	dynamic, fixed := c.coding.fit(&h, thorough), fixedCode.cost(&h)
	if end == len(c.src) {
		c.out.write(1, 1)
	} else {
		c.out.write(0, 1)
	}
	switch {
	case storedCost(end-start) < min(dynamic, fixed):
		c.out.write(0, 2)
		c.out.stored(c.src[start:end])
	case fixed <= dynamic:
		c.out.write(1, 2)
		c.out.tokens(tokens, fixedCode)
	default:
		c.out.write(2, 2)
		c.coding.writeHeader(&c.out)
		c.out.tokens(tokens, &c.coding.code)
	}
}

// storedCost returns the bits of a stored block, taking its padding at the worst.
func storedCost(length int) int { return 7 + 32 + 8*length }
