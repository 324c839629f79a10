package mib

import (
	"math"
	"unsafe"
)

// A Builder appends one element, usually a composite, to a buffer. Each Begin
// method opens a composite that the matching End closes. The first error
// sticks, and Finish returns it.
//
// A copy of a Builder is a checkpoint: assigning it back undoes later calls.
type Builder struct {
	buf   []byte
	start int // where in buf the element begins
	err   error
	open  [MaxDepth]composite
	n     int // entries of open in use
	depth int // levels in use; a record takes two
}

type composite struct {
	kind    Type
	count   uint8
	at      uint16 // offset from Builder.start
	highest uint16 // in a record, the highest point ID so far
}

// NewBuilder returns a Builder that appends to dst. It allocates only if dst is
// too small; [MaxSize] spare bytes are always enough.
func NewBuilder(dst []byte) Builder { return Builder{buf: dst, start: len(dst)} }

// Len returns the bytes appended so far.
func (b *Builder) Len() int { return len(b.buf) - b.start }

// Err returns the first error so far.
func (b *Builder) Err() error { return b.err }

// Finish returns dst with the element appended, or on error dst as it was given.
func (b *Builder) Finish() ([]byte, error) {
	if b.n > 0 || b.Len() == 0 {
		b.fail(ErrUnbalanced)
	}
	if b.err != nil {
		return b.buf[:b.start], b.err
	}
	return b.buf, nil
}

// Byte appends a BYTE.
func (b *Builder) Byte(v int8) { b.fixed(Byte, uint64(v)) }

// Short appends a SHORT.
func (b *Builder) Short(v int16) { b.fixed(Short, uint64(v)) }

// Integer appends an INTEGER.
func (b *Builder) Integer(v int32) { b.fixed(Integer, uint64(v)) }

// Long appends a LONG.
func (b *Builder) Long(v int64) { b.fixed(Long, uint64(v)) }

// Float appends a FLOAT.
func (b *Builder) Float(v float32) { b.fixed(Float, uint64(math.Float32bits(v))) }

// Double appends a DOUBLE.
func (b *Builder) Double(v float64) { b.fixed(Double, math.Float64bits(v)) }

// Timestamp appends a TIMESTAMP.
func (b *Builder) Timestamp(v MJD) { b.fixed(Timestamp, math.Float64bits(float64(v))) }

// Boolean appends a BOOLEAN.
func (b *Builder) Boolean(v bool) {
	var bit uint64
	if v {
		bit = 1
	}
	b.fixed(Boolean, bit)
}

// String appends a STRING, which must be ASCII.
func (b *Builder) String(s string) {
	if !isASCII(s) {
		b.fail(ErrNotASCII)
	}
	if at, ok := b.add(String, stringHeader+len(s)); ok {
		be.PutUint16(b.buf[at+1:], uint16(len(s)))
		copy(b.buf[at+stringHeader:], s)
	}
}

// Text is String for characters held in bytes.
func (b *Builder) Text(s []byte) { b.String(unsafe.String(unsafe.SliceData(s), len(s))) }

// isASCII reports whether a STRING may hold the characters of s.
func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] > 0x7f {
			return false
		}
	}
	return true
}

// Element appends a copy of a decoded element.
func (b *Builder) Element(e Element) {
	if _, err := check(e.b, 0, b.depth); err != nil {
		b.fail(err)
	}
	if id, _, ok := e.Point(); ok {
		b.claim(id)
	}
	if at, ok := b.add(e.Type(), len(e.b)); ok {
		copy(b.buf[at:], e.b)
	}
}

// BeginArray opens an ARRAY.
func (b *Builder) BeginArray() { b.begin(Array) }

// BeginStruct opens a STRUCT. Append a String and then a value for each field.
func (b *Builder) BeginStruct() { b.begin(Struct) }

// BeginPoint opens a MONITORPOINT, which needs at least one value.
func (b *Builder) BeginPoint(id uint16, status Status) {
	b.claim(id)
	if h := b.begin(MonitorPoint); h != nil {
		be.PutUint16(h[1:], id)
		h[3] = byte(status)
	}
}

// BeginRecord opens a Device Data Record, which holds only points, each once.
func (b *Builder) BeginRecord(header Header) {
	h := b.begin(Device)
	if h == nil {
		return
	}
	h[attentionAt] = byte(header.Attention)
	be.PutUint16(h[revisionAt:], header.Revision)
	h[timeAt] = byte(Timestamp)
	be.PutUint64(h[timeAt+1:], math.Float64bits(float64(header.Time)))
	be.PutUint16(h[antennaAt:], header.Antenna)
	be.PutUint16(h[deviceAt:], header.Device)
	h[arrayAt] = byte(Array)
}

// End closes the innermost open composite.
func (b *Builder) End() {
	if b.n == 0 {
		b.fail(ErrUnbalanced)
	}
	if b.err != nil {
		return
	}
	b.n--
	c := b.open[b.n]
	b.depth -= levels(c.kind)
	b.err = checkCount(c.kind, int(c.count))
	element := b.buf[b.start+int(c.at):]
	element[headerSize(c.kind)-1] = c.count
	if c.kind == Device {
		be.PutUint16(element[lengthAt:], uint16(len(element)))
	}
}
