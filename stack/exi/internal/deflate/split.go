package deflate

// Our choices for cutting a segment into blocks.
const (
	splitSamples = 24 // cuts tried in a range, before looking closer around the best
	minBlock     = 8  // tokens
)

// split adds the offsets at which tokens, which start at offset, are better cut into blocks.
func split(bounds []int, tokens []token, offset int, c *coding) []int {
	cut := bestCut(tokens, c)
	if cut == 0 {
		return bounds
	}
	middle := offset + sizeOf(tokens[:cut])
	bounds = append(split(bounds, tokens[:cut], offset, c), middle)
	return split(bounds, tokens[cut:], middle, c)
}

func sizeOf(tokens []token) (size int) {
	for _, t := range tokens {
		size += t.size()
	}
	return size
}

// bestCut returns where two blocks cost less than one, or 0.
func bestCut(tokens []token, c *coding) (cut int) {
	var whole histogram
	whole.add(tokens)
	size := sizeOf(tokens)
	least := blockCost(&whole, size, c)
	for low, high := minBlock, len(tokens)-minBlock; low <= high; {
		var left histogram
		step, counted, leftSize := (high-low)/splitSamples+1, 0, 0
		for at := low; at <= high; at += step {
			left.add(tokens[counted:at])
			leftSize, counted = leftSize+sizeOf(tokens[counted:at]), at
			right := whole.without(&left)
			if cost := blockCost(&left, leftSize, c) + blockCost(&right, size-leftSize, c); cost < least {
				cut, least = at, cost
			}
		}
		if cut == 0 || step == 1 {
			break
		}
		low, high = max(low, cut-step+1), min(high, cut+step-1)
	}
	return cut
}

func (h *histogram) without(part *histogram) histogram {
	rest := *h
	for i, n := range part.lit {
		rest.lit[i] -= n
	}
	for i, n := range part.dist {
		rest.dist[i] -= n
	}
	rest.lit[endOfBlock], rest.extra = 1, h.extra-part.extra
	return rest
}
