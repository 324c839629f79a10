package bitio

import "math"

// Truncated is the Problem of a Reader that ran out of input.
const Truncated = "the stream ends early"

// A Reader reads from a byte slice. After the first problem every read returns
// zero, so callers need only check before they act on what they read.
type Reader struct {
	// Problem is empty until a read fails or Fail is called.
	Problem string

	buf     []byte
	pos     int
	used    int // bits taken from buf[pos]
	aligned bool
}

// Reset starts on the packed bits of buf.
func (r *Reader) Reset(buf []byte) { *r = Reader{buf: buf} }

// Align skips to a byte boundary and reads all that follows as aligned.
func (r *Reader) Align() { r.pos, r.used, r.aligned = r.next(), 0, true }

func (r *Reader) next() int { return r.pos + (r.used+7)/8 }

// Offset is the index of the byte that the next bit comes from.
func (r *Reader) Offset() int { return r.pos }

// Rest returns the bytes of which no bit has been read.
func (r *Reader) Rest() []byte { return r.buf[r.next():] }

// Fail records a problem, unless there already is one, and ends the input.
func (r *Reader) Fail(problem string) {
	if r.Problem == "" {
		r.Problem, r.buf, r.used = problem, r.buf[:r.pos], 0
	}
}

// Has reports whether count items of at least width bits can still follow, and fails if not.
func (r *Reader) Has(count, width int) bool {
	if int64(count)*int64(width) > int64(len(r.buf)-r.pos)*8-int64(r.used) {
		r.Fail(Truncated)
	}
	return r.Problem == ""
}

// Bits reads an n-bit unsigned integer, with n below 32.
func (r *Reader) Bits(n int) (v int) {
	if r.aligned {
		for shift := 0; shift < n; shift += 8 {
			v |= int(r.Byte()) << shift
		}
		if v>>n != 0 {
			r.Fail("a number has more bits than its place allows")
			return 0
		}
		return v
	}
	for n > 0 {
		if r.pos >= len(r.buf) {
			r.Fail(Truncated)
			return 0
		}
		take := min(n, 8-r.used)
		v = v<<take | int(r.buf[r.pos]<<r.used>>(8-take))
		n, r.pos, r.used = n-take, r.pos+(r.used+take)/8, (r.used+take)%8
	}
	return v
}

// Bool reads one bit.
func (r *Reader) Bool() bool { return r.Bits(1) == 1 }

// Byte reads eight bits.
func (r *Reader) Byte() byte {
	if r.used == 0 && r.pos < len(r.buf) {
		r.pos++
		return r.buf[r.pos-1]
	}
	return r.straddlingByte()
}

func (r *Reader) straddlingByte() byte {
	if r.pos+1 >= len(r.buf) {
		r.Fail(Truncated)
		return 0
	}
	r.pos++
	return r.buf[r.pos-1]<<r.used | r.buf[r.pos]>>(8-r.used)
}

// Printable reads up to n bytes for as long as they are aligned and printable ASCII.
func (r *Reader) Printable(n int) []byte {
	if r.used != 0 {
		return nil
	}
	run := r.buf[r.pos:]
	run = run[:min(n, len(run))]
	for i, c := range run {
		if c-' ' >= 0x80-' ' {
			run = run[:i]
			break
		}
	}
	r.pos += len(run)
	return run
}

// Uint reads an Unsigned Integer of at most 63 bits.
func (r *Reader) Uint() (v uint64) {
	for shift := 0; shift < 63; shift += 7 {
		b := r.Byte()
		if v |= uint64(b&0x7f) << shift; b < 0x80 {
			return v
		}
	}
	r.Fail("a number is too large")
	return 0
}

// Count reads an Unsigned Integer of at most 31 bits.
func (r *Reader) Count() int {
	v := r.Uint()
	if v > math.MaxInt32 {
		r.Fail("a length is too large")
		return 0
	}
	return int(v)
}

// Int reads an Integer of at most 64 bits.
func (r *Reader) Int() int64 {
	if r.Bool() {
		return ^int64(r.Uint())
	}
	return int64(r.Uint())
}
