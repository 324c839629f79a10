package deflate

import (
	"math/bits"
	"slices"
)

const (
	maxCodeLength = 15
	symbolBits    = 9
	rareCounts    = 32 // counts below this are sorted by bucket
)

// A huffman is the scratch space for building a code.
type huffman struct {
	found, leaves [litCodes + 1]uint32 // a count, and below it the symbol
	weights       [litCodes + 1]uint32 // of the inner nodes, in the order they are made
	parents       [litCodes]uint16     // of the inner nodes
	depths        [litCodes]uint8      // of the inner nodes
}

// build fills lengths with a code of at most limit bits. It is complete unless
// fewer than two symbols occur.
func (h *huffman) build(lengths []uint8, counts []uint32, limit int) {
	clear(lengths)
	leaves := h.sort(counts)
	if len(leaves) < 2 {
		for _, leaf := range leaves {
			lengths[leaf&(1<<symbolBits-1)] = 1
		}
		return
	}
	perLength := h.depthCounts(leaves, limit)
	for length := limit; length > 0; length-- {
		for _, leaf := range leaves[:perLength[length]] {
			lengths[leaf&(1<<symbolBits-1)] = uint8(length)
		}
		leaves = leaves[perLength[length]:]
	}
}

// sort returns the symbols that occur, rarest first.
func (h *huffman) sort(counts []uint32) []uint32 {
	var starts [rareCounts + 2]uint16
	found := h.found[:0]
	for symbol, n := range counts {
		if n > 0 {
			found = append(found, n<<symbolBits|uint32(symbol))
			starts[min(n, rareCounts)+1]++
		}
	}
	for i := 1; i <= rareCounts; i++ {
		starts[i] += starts[i-1]
	}
	leaves, common := h.leaves[:len(found)], starts[rareCounts]
	for _, leaf := range found {
		bucket := min(leaf>>symbolBits, rareCounts)
		leaves[starts[bucket]] = leaf
		starts[bucket]++
	}
	slices.Sort(leaves[common:])
	return leaves
}

// depthCounts builds the tree and returns how many leaves lie at each depth.
// An inner node that would put leaves past the limit takes the deepest place that does not.
func (h *huffman) depthCounts(leaves []uint32, limit int) (perLength [maxCodeLength + 2]int) {
	root, leaf, inner := len(leaves)-2, 0, 0
	for made := 0; made <= root; made++ {
		var weight uint32
		for range 2 {
			if leaf < len(leaves) && (inner == made || leaves[leaf]>>symbolBits <= h.weights[inner]) {
				weight, leaf = weight+leaves[leaf]>>symbolBits, leaf+1
			} else {
				h.parents[inner] = uint16(made)
				weight, inner = weight+h.weights[inner], inner+1
			}
		}
		h.weights[made] = weight
	}
	h.depths[root], perLength[1] = 0, 2
	for node := root - 1; node >= 0; node-- {
		h.depths[node] = h.depths[h.parents[node]] + 1
		depth := min(int(h.depths[node]), limit-1)
		for perLength[depth] == 0 {
			depth--
		}
		perLength[depth]--
		perLength[depth+1] += 2
	}
	return perLength
}

// assignBits gives each symbol its canonical code, reversed for writing.
func assignBits(codes []uint16, lengths []uint8) {
	var perLength, next [maxCodeLength + 1]uint16
	for _, n := range lengths {
		if n > 0 {
			perLength[n&maxCodeLength]++
		}
	}
	for n := 2; n <= maxCodeLength; n++ {
		next[n] = (next[n-1] + perLength[n-1]) << 1
	}
	for symbol, n := range lengths {
		if n &= maxCodeLength; n > 0 {
			codes[symbol] = bits.Reverse16(next[n]) >> (16 - n)
			next[n]++
		}
	}
}
