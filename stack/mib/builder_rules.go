package mib

func (b *Builder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// add makes room for size bytes that begin an element of type t, and returns
// their offset in b.buf.
func (b *Builder) add(t Type, size int) (at int, ok bool) {
	if b.err == nil {
		b.err = b.admit(t, size)
	}
	if b.err != nil {
		return 0, false
	}
	at = len(b.buf)
	if at+size > cap(b.buf) {
		grown := make([]byte, at, max(2*(at+size), 64))
		copy(grown, b.buf)
		b.buf = grown
	}
	b.buf = b.buf[:at+size]
	b.buf[at] = byte(t)
	return at, true
}

// admit counts a new element in its parent, if the parent may hold it.
func (b *Builder) admit(t Type, size int) error {
	switch {
	case b.n == 0 && b.Len() > 0:
		return ErrUnbalanced
	case size > MaxSize-b.Len():
		return ErrTooLarge
	case b.n == 0:
		return nil
	}
	parent := &b.open[b.n-1]
	switch {
	case parent.count == MaxElements:
		return ErrTooMany
	case parent.kind == Struct && parent.count%2 == 0 && t != String:
		return ErrStructName
	case parent.kind == Device && t != MonitorPoint:
		return ErrNotPoint
	}
	parent.count++
	return nil
}

// fixed appends an element whose data field is the low bytes of bits.
func (b *Builder) fixed(t Type, bits uint64) {
	at, ok := b.add(t, t.Size())
	if !ok {
		return
	}
	for i := len(b.buf) - 1; i > at; i-- {
		b.buf[i] = byte(bits)
		bits >>= 8
	}
}

// begin opens a composite and returns its header to fill in, or nil on error.
func (b *Builder) begin(t Type) []byte {
	if b.depth+levels(t) > MaxDepth {
		b.fail(ErrTooDeep)
	}
	at, ok := b.add(t, headerSize(t))
	if !ok {
		return nil
	}
	b.open[b.n] = composite{kind: t, at: uint16(at - b.start)}
	b.n++
	b.depth += levels(t)
	return b.buf[at:]
}

// claim fails if the point is about to join a record that already holds its ID.
func (b *Builder) claim(id uint16) {
	if b.err != nil || b.n == 0 || b.open[b.n-1].kind != Device {
		return
	}
	record := &b.open[b.n-1]
	if id > record.highest {
		record.highest = id
	} else if holdsPoint(b.buf[b.start+int(record.at)+recordHeader:], id) {
		b.err = ErrDuplicate
	}
}

// levels returns how much of MaxDepth a composite takes.
func levels(t Type) int {
	if t == Device {
		return 2
	}
	return 1
}
