package deflate

import "math/bits"

// lazyTries is how far the quick parse follows a chain.
const lazyTries = 64

// worth estimates the bits that a match saves over literals.
func (t token) worth() int {
	const literalBits, matchBits = 6, 8
	return literalBits*int(t.length) - matchBits - bits.Len16(t.distance)
}

// longest returns the most valuable match at pos that is longer than beat, if any is worth taking.
func (m *matcher) longest(pos, end, beat, tries int) (best token) {
	var room [lazyTries]token
	most := 0
	for _, t := range m.search(room[:0], pos, end, beat, tries) {
		if worth := t.worth(); worth > most {
			best, most = t, worth
		}
	}
	return best
}

// parseLazily takes the best match at each position, unless the next position has a better one.
func (m *matcher) parseLazily(tokens []token, pos, end int) []token {
	for pos < end {
		t := m.longest(pos, end, minMatch-1, lazyTries)
		for t.distance != 0 {
			next := m.longest(pos+1, end, int(t.length), lazyTries/2)
			if next.worth() <= t.worth() {
				break
			}
			tokens, t, pos = append(tokens, token{length: uint16(m.src[pos])}), next, pos+1
		}
		if t.distance == 0 {
			t.length = uint16(m.src[pos])
		}
		tokens, pos = append(tokens, t), pos+t.size()
	}
	return tokens
}
