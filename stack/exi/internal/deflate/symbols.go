package deflate

import "math/bits"

// lengthSymbol returns the symbol of a match's length, and the number of its extra bits.
func lengthSymbol(length int) (symbol, extra int) {
	n := length - minMatch
	if length == maxMatch {
		return 285, 0
	} else if n < 8 {
		return 257 + n, 0
	}
	extra = bits.Len(uint(n)) - 3
	return 257 + 4*extra + n>>extra, extra
}

// distanceSymbol returns the symbol of a match's distance, and the number of its extra bits.
func distanceSymbol(distance int) (symbol, extra int) {
	n := distance - 1
	if n < 4 {
		return n, 0
	}
	extra = bits.Len(uint(n)) - 2
	return 2*extra + n>>extra, extra
}

// A histogram counts the symbols of a block, its end included.
type histogram struct {
	lit   [litCodes]uint32
	dist  [distCodes]uint32
	extra int // bits
}

func (h *histogram) add(tokens []token) {
	h.lit[endOfBlock] = 1
	for _, t := range tokens {
		if t.distance == 0 {
			h.lit[byte(t.length)]++
			continue
		}
		length, lengthExtra := lengthSymbol(int(t.length))
		distance, distanceExtra := distanceSymbol(int(t.distance))
		h.lit[length]++
		h.dist[distance]++
		h.extra += lengthExtra + distanceExtra
	}
}

// A code gives each symbol its length in bits and, once assigned, those bits.
type code struct {
	litLength  [litCodes + 2]uint8
	distLength [distCodes]uint8
	litBits    [litCodes + 2]uint16
	distBits   [distCodes]uint16
}

// cost returns the bits that the counted symbols take in this code.
func (c *code) cost(h *histogram) int {
	total := uint32(0)
	for i := range h.lit {
		total += h.lit[i] * uint32(c.litLength[i])
	}
	for i := range h.dist {
		total += h.dist[i] * uint32(c.distLength[i])
	}
	return int(total) + h.extra
}

func (c *code) assign() {
	assignBits(c.litBits[:], c.litLength[:])
	assignBits(c.distBits[:], c.distLength[:])
}

var fixedCode = newFixedCode()

func newFixedCode() *code {
	c := new(code)
	for i := range c.litLength {
		switch {
		case 144 <= i && i < 256:
			c.litLength[i] = 9
		case 256 <= i && i < 280:
			c.litLength[i] = 7
		default:
			c.litLength[i] = 8
		}
	}
	for i := range c.distLength {
		c.distLength[i] = 5
	}
	c.assign()
	return c
}
