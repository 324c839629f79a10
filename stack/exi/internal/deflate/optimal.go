package deflate

import (
	"math"
	"slices"
)

// Our choices for the best effort.
const (
	bestTries   = 512 // positions of a chain that are compared
	keptMatches = 8   // at one position
	passes      = 5   // of parsing and repricing, from each starting point
	priceUnit   = 16  // prices are in sixteenths of a bit
)

// An optimizer finds the cheapest parse of a segment under given prices, as a
// shortest path. The prices come from the last parse, so the two are iterated.
type optimizer struct {
	data    []byte  // the segment
	matches []token // for each position, by rising length
	first   []int32 // where each position's matches start
	costs   []uint32
	choices []token
	trial   []token
	bounds  []int // where blocks end, in data
	prices  prices
}

type prices struct {
	lit    [litCodes]uint32
	dist   [distCodes]uint32
	length [maxMatch + 1]uint32 // with the extra bits
}

func (c *Compressor) writeBest(start, end int) {
	if c.optimal == nil {
		c.optimal = new(optimizer)
	}
	o := c.optimal
	o.gather(&c.matcher, start, end)
	c.tokens = o.improve(c.tokens[:0], 0, end-start, &c.coding, 2)
	o.bounds = append(split(o.bounds[:0], c.tokens, 0, &c.coding), end-start)
	from := 0
	for _, to := range o.bounds {
		c.tokens = o.improve(c.tokens[:0], from, to, &c.coding, passes)
		c.writeBlock(c.tokens, start+from, start+to, true)
		from = to
	}
	o.data = nil
}

func (o *optimizer) gather(m *matcher, start, end int) {
	o.data, o.matches, o.first = m.src[start:end], o.matches[:0], o.first[:0]
	for pos := start; pos < end; pos++ {
		first := len(o.matches)
		o.first, o.matches = append(o.first, int32(first)), m.search(o.matches, pos, end, minMatch-1, bestTries)
		if found := o.matches[first:]; len(found) > keptMatches {
			found[keptMatches-1], o.matches = found[len(found)-1], o.matches[:first+keptMatches]
		}
	}
	o.first = append(o.first, int32(len(o.matches)))
	o.costs = slices.Grow(o.costs[:0], len(o.first))[:len(o.first)]
	o.choices = slices.Grow(o.choices[:0], len(o.first))[:len(o.first)]
}

// improve returns the cheapest parse of data[from:to] that it finds. It starts
// once from the fixed code, which favours matches, and once from literals alone.
func (o *optimizer) improve(best []token, from, to int, c *coding, passes int) []token {
	least := math.MaxInt
	for _, fromFixed := range [2]bool{true, false} {
		if fromFixed {
			o.prices.fromCode(fixedCode)
		} else {
			o.prices.fromBytes(o.data[from:to])
		}
		for pass, last := 0, 0; pass < passes; pass++ {
			o.trial = o.parse(o.trial[:0], from, to)
			var h histogram
			h.add(o.trial)
			cost := blockCost(&h, to-from, c)
			if cost < least {
				best, least = append(best[:0], o.trial...), cost
			}
			if o.prices.fromCounts(&h); cost == last {
				break
			}
			last = cost
		}
	}
	return best
}

func blockCost(h *histogram, size int, c *coding) int {
	return 3 + min(c.fit(h, false), fixedCode.cost(h), storedCost(size))
}

// parse works back from the end, finding the cheapest way on from each position.
func (o *optimizer) parse(tokens []token, from, to int) []token {
	p := &o.prices
	o.costs[to] = 0
	for pos := to - 1; pos >= from; pos-- {
		ahead := o.costs[pos : to+1]
		choice, least := token{length: uint16(o.data[pos])}, p.lit[o.data[pos]]+ahead[1]
		length := minMatch
		for _, m := range o.matches[o.first[pos]:o.first[pos+1]] {
			symbol, extra := distanceSymbol(int(m.distance))
			distance, longest := p.dist[symbol]+uint32(extra*priceUnit), min(int(m.length), to-pos)
			if longest == maxMatch { // inside a long repeat, the shorter lengths are not worth the time
				length = maxMatch
			}
			for ; length <= longest; length++ {
				if cost := distance + p.length[length] + ahead[length]; cost < least {
					choice, least = token{uint16(length), m.distance}, cost
				}
			}
		}
		o.costs[pos], o.choices[pos] = least, choice
	}
	for pos := from; pos < to; pos += o.choices[pos].size() {
		tokens = append(tokens, o.choices[pos])
	}
	return tokens
}

func (p *prices) fromCode(c *code) {
	for i := range p.lit {
		p.lit[i] = uint32(c.litLength[i]) * priceUnit
	}
	for i := range p.dist {
		p.dist[i] = uint32(c.distLength[i]) * priceUnit
	}
	p.priceLengths()
}

func (p *prices) fromBytes(data []byte) {
	var h histogram
	for _, b := range data {
		h.lit[b]++
	}
	p.fromCode(fixedCode)
	entropy(p.lit[:endOfBlock], h.lit[:endOfBlock])
}

func (p *prices) fromCounts(h *histogram) {
	entropy(p.lit[:], h.lit[:])
	entropy(p.dist[:], h.dist[:])
	p.priceLengths()
}

func (p *prices) priceLengths() {
	for length := minMatch; length <= maxMatch; length++ {
		symbol, extra := lengthSymbol(length)
		p.length[length] = p.lit[symbol] + uint32(extra*priceUnit)
	}
}

// entropy prices each symbol by its share. A rare one also bears the cost of its place in the header.
func entropy(prices, counts []uint32) {
	const headerBits = 2
	total := uint32(1)
	for _, n := range counts {
		total += n
	}
	all := math.Log2(float64(total))
	for i, n := range counts {
		bits := all + headerBits
		if n > 0 {
			bits = max(1, all-math.Log2(float64(n))) + headerBits/float64(n)
		}
		prices[i] = uint32(bits * priceUnit)
	}
}
