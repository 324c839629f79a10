package deflate

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A matcher finds earlier occurrences of the bytes at a position, through chains
// of the positions that start with the same three bytes.
type matcher struct {
	src    []byte
	heads  []int32  // by hash: the latest position, plus one
	steps  []uint16 // by position in the window: how far back the next in its chain is, or 0
	shift  uint
	hashed int // positions below this are in the chains
}

func (m *matcher) reset(src []byte) {
	width := min(max(bits.Len(uint(len(src)))+1, 8), 14)
	m.src, m.shift, m.hashed = src, uint(32-width), 0
	m.heads = slices.Grow(m.heads[:0], 1<<width)[:1<<width]
	m.steps = slices.Grow(m.steps[:0], min(len(src), windowSize))[:min(len(src), windowSize)]
	clear(m.heads)
}

// hashThrough chains every position up to pos.
func (m *matcher) hashThrough(pos int) {
	src, heads, steps, shift := m.src, m.heads, m.steps, m.shift&31
	for i, last := m.hashed, min(pos, len(src)-minMatch); i <= last; i++ {
		head := &heads[(uint32(src[i+2])<<16|uint32(src[i+1])<<8|uint32(src[i]))*0x9e3779b1>>shift]
		step := i + 1 - int(*head)
		if *head == 0 || step >= windowSize {
			step = 0
		}
		steps[i&(windowSize-1)], *head = uint16(step), int32(i+1)
	}
	m.hashed = pos + 1
}

// search adds to found each match at pos that is longer than beat and than all
// nearer ones. It looks at no more than tries positions, and not past end.
func (m *matcher) search(found []token, pos, end, beat, tries int) []token {
	want := m.src[pos:min(end, pos+maxMatch)]
	if len(want) <= beat {
		return found
	}
	m.hashThrough(pos)
	for at := pos; tries > 0; tries-- {
		step := int(m.steps[at&(windowSize-1)])
		if at -= step; step == 0 || pos-at >= windowSize {
			break
		}
		if m.src[at+beat] != want[beat] {
			continue
		}
		if n := commonPrefix(want, m.src[at:]); n > beat {
			if found, beat = append(found, token{uint16(n), uint16(pos - at)}), n; n == len(want) {
				break
			}
		}
	}
	return found
}

// commonPrefix needs b to be at least as long as a.
func commonPrefix(a, b []byte) int {
	n := 0
	for ; n+8 <= len(a); n += 8 {
		if x := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:]); x != 0 {
			return n + bits.TrailingZeros64(x)/8
		}
	}
	for n < len(a) && a[n] == b[n] {
		n++
	}
	return n
}
