package mdl

import (
	"math/bits"
	"time"
)

// MaxWordWidth is the most bits in a data word, or in the fields that hold it.
const MaxWordWidth = 64

// A Field is a run of bits in a package's data. Bit 0 is the most significant
// bit of the first byte.
type Field struct {
	Offset, Width int
	Step          int // bits from one repetition to the next
	LittleEndian  bool
}

// A Syllable places some of a measurement's bits in a word. Bit 0 is the least
// significant in both.
type Syllable struct {
	Mask   uint64 // the measurement's bits that it carries
	Start  int    // the measurement's bit that lands at Offset
	Offset int    // in the word
}

// A Word is a DataWord and the fields that carry it, most significant first.
// A word narrower than its fields takes their leading bits.
type Word struct {
	Width     int
	Fields    []Field
	Repeats   int        // 0 means for as long as the package lasts
	Syllables []Syllable // none means that the word is the measurement

	// Sample k is taken TimeOffset + k*TimeStep after the package's time.
	TimeOffset, TimeStep time.Duration
}

func ones(n int) uint64 { return 1<<n - 1 }

func (f *Field) within(data []byte) bool { return f.Width > 0 && f.Offset+f.Width <= 8*len(data) }

func (f *Field) swap(v uint64) uint64 {
	if f.LittleEndian && f.Width%8 == 0 {
		return bits.ReverseBytes64(v) >> (64 - f.Width)
	}
	return v
}

// get returns repetition k, which must lie within data.
func (f *Field) get(data []byte, k int) (v uint64) {
	at := f.Offset + k*f.Step
	for end := at + f.Width; at < end; {
		n := min(8-at%8, end-at)
		v = v<<n | uint64(data[at/8]>>(8-at%8-n))&ones(n)
		at += n
	}
	return f.swap(v)
}

func (f *Field) put(data []byte, k int, v uint64) {
	v = f.swap(v)
	at := f.Offset + k*f.Step
	for end := at + f.Width; at < end; {
		n := min(8-at%8, end-at)
		shift := 8 - at%8 - n
		mask := byte(ones(n)) << shift
		data[at/8] = data[at/8]&^mask | byte(v>>(end-at-n))<<shift&mask
		at += n
	}
}

// count returns how many repetitions lie wholly within size bytes.
func (w *Word) count(size int) int {
	n := w.Repeats
	if n == 0 {
		n = 8 * size
	}
	for i := range w.Fields {
		f := &w.Fields[i]
		room := 8*size - f.Offset - f.Width
		switch {
		case room < 0:
			return 0
		case f.Step == 0:
			n = min(n, 1)
		default:
			n = min(n, room/f.Step+1)
		}
	}
	return n
}

// end returns the bit after the last one of repetition k.
func (w *Word) end(k int) (end int64) {
	for _, f := range w.Fields {
		end = max(end, int64(f.Offset+f.Width)+int64(k)*int64(f.Step))
	}
	return end
}

// load returns the fields' bits of repetition k, and how many follow the word.
func (w *Word) load(data []byte, k int) (v uint64, spare int) {
	for i := range w.Fields {
		f := &w.Fields[i]
		v, spare = v<<f.Width|f.get(data, k), spare+f.Width
	}
	return v, spare - w.Width
}

func (w *Word) get(data []byte, k int) (raw uint64) {
	v, spare := w.load(data, k)
	if v >>= spare; len(w.Syllables) == 0 {
		return v
	}
	for _, s := range w.Syllables {
		raw |= v >> s.Offset << s.Start & s.Mask
	}
	return raw
}

// put stores a sample, and leaves every bit that is not its own as it is.
func (w *Word) put(data []byte, k int, raw uint64) {
	word, mask := raw, ones(w.Width)
	if len(w.Syllables) > 0 {
		word, mask = 0, 0
	}
	for _, s := range w.Syllables {
		word |= raw & s.Mask >> s.Start << s.Offset
		mask |= s.Mask >> s.Start << s.Offset
	}
	v, spare := w.load(data, k)
	v = v&^(mask<<spare) | word&mask<<spare
	for i := len(w.Fields) - 1; i >= 0; i-- {
		w.Fields[i].put(data, k, v)
		v >>= w.Fields[i].Width
	}
}

func (w *Word) fill(data []byte, raw uint64) {
	for k := range w.count(len(data)) {
		w.put(data, k, raw)
	}
}
