package deflate

// The alphabet in which a dynamic block's header gives the code lengths.
const (
	repeatLast  = 16 // 3 to 6 times
	repeatZero  = 17 // 3 to 10 times
	repeatZeros = 18 // 11 to 138 times
	runCodes    = 19
	maxRunBits  = 7
)

var (
	runOrder = [runCodes]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
	runExtra = [runCodes]uint8{repeatLast: 2, repeatZero: 3, repeatZeros: 7}
)

// A coding is the code of a dynamic block, with the header that describes it.
type coding struct {
	code
	huffman
	lits, dists, sent int // lengths in the header: of each alphabet, and of the run code
	runs              []run
	runLength         [runCodes]uint8
}

type run struct{ symbol, extra uint8 }

// A recipe is one way to choose a code for given counts.
type recipe struct {
	floor    uint32 // rarer symbols count as this common, which evens out the lengths
	fill     int    // gaps up to this long between used symbols get codes too
	noRepeat bool   // the header spells out equal lengths
}

var recipes = func() (all []recipe) {
	for _, floor := range []uint32{0, 2, 3} {
		for fill := range 3 {
			all = append(all, recipe{floor, fill, false}, recipe{floor, fill, true})
		}
	}
	return all
}()

// fit chooses a code for h, and returns the bits of the block, header included.
// Thorough also tries codes that are worse for the data but cheaper to describe.
func (c *coding) fit(h *histogram, thorough bool) int {
	if !thorough {
		return c.try(h, recipe{})
	}
	best, least := recipes[0], c.try(h, recipes[0])
	for _, r := range recipes[1:] {
		if cost := c.try(h, r); cost < least {
			best, least = r, cost
		}
	}
	return c.try(h, best)
}

func (c *coding) try(h *histogram, r recipe) int {
	if r.floor > 0 || r.fill > 0 {
		even := *h
		r.smooth(even.lit[:])
		r.smooth(even.dist[:])
		c.buildCodes(&even)
	} else {
		c.buildCodes(h)
	}
	return c.planHeader(r.noRepeat) + c.cost(h)
}

func (r recipe) smooth(counts []uint32) {
	last := -1
	for i, n := range counts {
		if n == 0 {
			continue
		}
		if counts[i] = max(n, r.floor); last >= 0 && i-last-1 <= r.fill {
			for j := last + 1; j < i; j++ {
				counts[j] = max(1, r.floor)
			}
		}
		last = i
	}
}

func (c *coding) buildCodes(h *histogram) {
	c.build(c.litLength[:litCodes], h.lit[:], maxCodeLength)
	c.build(c.distLength[:], h.dist[:], maxCodeLength)
}

func trimmed(lengths []uint8, least int) []uint8 {
	for len(lengths) > least && lengths[len(lengths)-1] == 0 {
		lengths = lengths[:len(lengths)-1]
	}
	return lengths
}

// planHeader works out the header for the present code, and returns its bits.
func (c *coding) planHeader(noRepeat bool) int {
	var room [litCodes + distCodes]uint8
	lit, dist := trimmed(c.litLength[:], endOfBlock+1), trimmed(c.distLength[:], 1)
	c.lits, c.dists, c.runs = len(lit), len(dist), c.runs[:0]
	for lengths := append(append(room[:0], lit...), dist...); len(lengths) > 0; {
		n := 1
		for n < len(lengths) && lengths[n] == lengths[0] {
			n++
		}
		c.addRuns(lengths[0], n, noRepeat)
		lengths = lengths[n:]
	}
	var counts [runCodes]uint32
	for _, r := range c.runs {
		counts[r.symbol]++
	}
	c.build(c.runLength[:], counts[:], maxRunBits)
	for c.sent = runCodes; c.sent > 4 && c.runLength[runOrder[c.sent-1]] == 0; {
		c.sent--
	}
	total := 5 + 5 + 4 + 3*c.sent
	for symbol, n := range counts {
		total += int(n) * int(c.runLength[symbol]+runExtra[symbol])
	}
	return total
}

// addRuns describes n equal code lengths.
func (c *coding) addRuns(length uint8, n int, noRepeat bool) {
	if length != 0 {
		c.runs, n = append(c.runs, run{symbol: length}), n-1
	}
	for n > 0 {
		r, taken := run{symbol: length}, 1
		switch {
		case n < 3:
		case length == 0 && n > 10:
			taken = min(n, 138)
			r = run{repeatZeros, uint8(taken - 11)}
		case length == 0:
			r, taken = run{repeatZero, uint8(n - 3)}, n
		case !noRepeat:
			if taken = min(n, 6); n == 7 || n == 8 {
				taken = 4 // leaves enough for another repeat
			}
			r = run{repeatLast, uint8(taken - 3)}
		}
		c.runs, n = append(c.runs, r), n-taken
	}
}

func (c *coding) writeHeader(w *bitWriter) {
	var runBits [runCodes]uint16
	assignBits(runBits[:], c.runLength[:])
	c.assign()
	w.write(uint32(c.lits-257), 5)
	w.write(uint32(c.dists-1), 5)
	w.write(uint32(c.sent-4), 4)
	for _, symbol := range runOrder[:c.sent] {
		w.write(uint32(c.runLength[symbol]), 3)
	}
	for _, r := range c.runs {
		length := c.runLength[r.symbol]
		w.write(uint32(runBits[r.symbol])|uint32(r.extra)<<length, uint(length+runExtra[r.symbol]))
	}
}
