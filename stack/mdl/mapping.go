package mdl

import (
	"math"
	"math/bits"
	"slices"
	"time"
)

// A Mapping is every place that one measurement has in a package.
type Mapping struct {
	Measurement *Measurement
	Encoding    Encoding
	Words       []Word
	NewestFirst bool // later places hold earlier samples
}

// Place maps a measurement to one big-endian field at a byte offset in the data.
func Place(m *Measurement, encoding Encoding, offset, bits int) Mapping {
	word := Word{Width: bits, Fields: []Field{{Offset: 8 * offset, Width: bits}}, Repeats: 1}
	return Mapping{Measurement: m, Encoding: encoding, Words: []Word{word}}
}

// A Sample is one value of a measurement.
type Sample struct {
	Raw   uint64
	Delay time.Duration // after the package's time
}

// Width returns the bits in a sample.
func (m *Mapping) Width() (n int) {
	for _, w := range m.Words {
		if len(w.Syllables) == 0 {
			n = max(n, w.Width)
		}
		for _, s := range w.Syllables {
			n = max(n, bits.Len64(s.Mask))
		}
	}
	return n
}

// Capacity returns the most samples that a package holds, or math.MaxInt if it
// grows with them.
func (m *Mapping) Capacity() int {
	var n int64
	for _, w := range m.Words {
		if w.Repeats == 0 {
			return math.MaxInt
		}
		n += int64(w.Repeats)
	}
	return int(min(n, math.MaxInt32))
}

// Count returns how many samples size bytes of data hold.
func (m *Mapping) Count(size int) (n int) {
	for i := range m.Words {
		n += m.Words[i].count(size)
	}
	return n
}

// Size returns the bytes of data that hold the first n places.
func (m *Mapping) Size(n int) int {
	var end int64
	if len(m.Words) == 1 && n > 0 {
		end = m.Words[0].end(min(n, m.Capacity()) - 1)
	} else {
		m.walk(maxBits/8, func(w *Word, k, _ int) bool {
			if n--; n >= 0 {
				end = max(end, w.end(k))
			}
			return n > 0
		})
	}
	return int(min((end+7)/8, math.MaxInt32))
}

// AppendSamples adds the samples in a package's data to dst, oldest first.
func (m *Mapping) AppendSamples(dst []Sample, data []byte) []Sample {
	first := len(dst)
	m.walk(len(data), func(w *Word, k, count int) bool {
		age := k
		if m.NewestFirst {
			age = count - 1 - k
		}
		dst = append(dst, Sample{w.get(data, k), w.TimeOffset + time.Duration(age)*w.TimeStep})
		return true
	})
	if m.NewestFirst {
		slices.Reverse(dst[first:])
	}
	return dst
}

// Store writes samples, given oldest first, into a package's data. It returns
// how many had a place.
func (m *Mapping) Store(data []byte, samples []Sample) (n int) {
	m.walk(len(data), func(w *Word, k, _ int) bool {
		if n == len(samples) {
			return false
		}
		i := n
		if m.NewestFirst {
			i = len(samples) - 1 - n
		}
		w.put(data, k, samples[i].Raw)
		n++
		return true
	})
	return n
}

// walk visits the places within size bytes from front to back: repetition k,
// out of count, of each word.
func (m *Mapping) walk(size int, visit func(w *Word, k, count int) bool) {
	type cursor struct{ k, count int }
	var few [32]cursor
	cursors := few[:0]
	for i := range m.Words {
		cursors = append(cursors, cursor{count: m.Words[i].count(size)})
	}
	for {
		next, nearest := -1, math.MaxInt
		for i, c := range cursors {
			f := &m.Words[i].Fields[0]
			if at := f.Offset + c.k*f.Step; c.k < c.count && at < nearest {
				next, nearest = i, at
			}
		}
		if next < 0 || !visit(&m.Words[next], cursors[next].k, cursors[next].count) {
			return
		}
		cursors[next].k++
	}
}
