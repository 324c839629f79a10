package mib

// A Cursor reads or skips the elements inside a composite, in order. A copy
// keeps its own place.
type Cursor struct {
	rest []byte
	left int
}

// Len returns how many elements are left.
func (c *Cursor) Len() int { return c.left }

// Next returns the next element and moves past it, with all that it contains.
// At the end it returns the zero Element.
func (c *Cursor) Next() Element {
	if c.left == 0 {
		return Element{}
	}
	size := len(c.rest)
	if c.left--; c.left > 0 {
		if size = plainPointSize(c.rest); size == 0 {
			size = skip(c.rest, 0)
		}
	}
	e := Element{c.rest[:size:size]}
	c.rest = c.rest[size:]
	return e
}

// Skip moves past n elements, or to the end if fewer are left.
func (c *Cursor) Skip(n int) {
	for range min(n, c.left) {
		c.Next()
	}
}

// skip returns the offset past the checked element at b[at:].
func skip(b []byte, at int) int {
	for pending := 1; pending > 0; pending-- {
		t := Type(b[at])
		switch size := t.Size(); {
		case size > 0:
			at += size
		case t == String:
			at += stringHeader + int(be.Uint16(b[at+1:]))
		default:
			at += headerSize(t)
			pending += int(b[at-1])
		}
	}
	return at
}
