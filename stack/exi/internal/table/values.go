package table

import (
	"bytes"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
)

// A Span is a range of bytes in the Text of Values.
type Span struct{ Start, End int32 }

// Values are the value partitions (section 7.3.3), for either writing or reading.
//
// Values are numbered in the order they were added. The global partition is a
// ring, so it holds the last capacity of them, each at its number modulo capacity.
type Values struct {
	// Text stores the values. The caller may append text of its own.
	Text []byte

	maxLength, capacity int
	spans               []Span
	locals              []List // by name: a reader's value numbers, a writer's count alone
	pool                Pool
	index               index
	owners              []owner // of a writer's values
}

type owner struct{ name, compact int32 }

// Reset empties the partitions and sets valueMaxLength and valuePartitionCapacity.
func (v *Values) Reset(maxLength, capacity int) {
	v.maxLength, v.capacity = maxLength, capacity
	v.Text, v.spans, v.pool, v.owners = v.Text[:0], v.spans[:0], v.pool[:0], v.owners[:0]
	clear(v.locals)
	v.index.truncate(0)
}

// Store adds text to Text alone.
func (v *Values) Store(text []byte) Span {
	start := len(v.Text)
	v.Text = append(v.Text, text...)
	return v.Since(start)
}

// Since returns the span from start to the end of Text.
func (v *Values) Since(start int) Span { return Span{int32(start), int32(len(v.Text))} }

// Bytes returns the text of s. It stays valid until Reset.
func (v *Values) Bytes(s Span) []byte { return v.Text[s.Start:s.End:s.End] }

func (v *Values) local(name int32) *List {
	v.locals = extend(v.locals, int(name)+1)
	return &v.locals[name]
}

func (v *Values) admits(length int) bool {
	return 0 < length && length <= v.maxLength && v.capacity > 0
}

func (v *Values) evicted(number int32) bool { return len(v.spans)-int(number) > v.capacity }

func (v *Values) globalWidth() int { return bitio.Width(min(len(v.spans), v.capacity)) }

// Write writes the value of the element or attribute name, by identifier if it can.
func (v *Values) Write(w *bitio.Writer, name int32, text []byte, chars datatype.Charset) {
	h, local := hash(text), v.local(name)
	number := v.index.first(h)
	for number != None && !bytes.Equal(v.Bytes(v.spans[number]), text) {
		number = v.index.older(number)
	}
	switch {
	case number == None || v.evicted(number):
		length := datatype.Length(text)
		w.Uint(uint64(length) + 2)
		if chars.Write(w, text, length); v.admits(length) {
			v.spans, v.owners = append(v.spans, v.Store(text)), append(v.owners, owner{name, local.length})
			v.index.add(h)
			local.length++
		}
	case v.owners[number].name == name:
		w.Byte(0)
		w.Bits(int(v.owners[number].compact), bitio.Width(local.Len()))
	default:
		w.Byte(1)
		w.Bits(int(number)%v.capacity, v.globalWidth())
	}
}

// Read reads the value of the element or attribute name.
func (v *Values) Read(r *bitio.Reader, name int32, chars datatype.Charset) Span {
	switch local, head := v.local(name), r.Count(); head {
	case 0:
		numbers := v.pool.Items(*local)
		if i := r.Bits(bitio.Width(len(numbers))); i < len(numbers) && !v.evicted(numbers[i]) {
			return v.spans[numbers[i]]
		}
	case 1:
		if i := r.Bits(v.globalWidth()); i < min(len(v.spans), v.capacity) {
			return v.spans[i+(len(v.spans)-1-i)/v.capacity*v.capacity]
		}
	default:
		start := len(v.Text)
		if v.Text = chars.Append(v.Text, r, head-2); v.admits(head - 2) {
			v.pool.Append(local, int32(len(v.spans)))
			v.spans = append(v.spans, v.Since(start))
		}
		return v.Since(start)
	}
	r.Fail("a value refers to a string that is not in the table")
	return Span{}
}
