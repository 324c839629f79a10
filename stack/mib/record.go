package mib

import "math"

// A record's layout, by byte offset:
//
//	0    1          2       4         6            15       17      19   20     21
//	13 | attention | length | revision | 8, MJD f64 | antenna | device | 10 | count | points
const (
	attentionAt = 1
	lengthAt    = 2
	revisionAt  = 4
	timeAt      = 6
	antennaAt   = 15
	deviceAt    = 17
	arrayAt     = 19

	// recordHeader is the size of a record with no points.
	recordHeader = 21
)

// A Header is the part of a record that comes before its points.
type Header struct {
	Attention Attention
	Revision  uint16 // names one set of point descriptions
	Time      MJD    // when the points were sampled
	Antenna   uint16
	Device    uint16
}

// A Record is a decoded Device Data Record. [Builder.BeginRecord] writes one.
type Record struct {
	Header
	element Element
}

// Decode reads the record that fills b. The result borrows b and is valid until
// b is reused. On error r is empty and offset is where in b the fault lies.
func (r *Record) Decode(b []byte) (offset int, err error) {
	*r = Record{}
	switch {
	case len(b) > 0 && Type(b[0]) != Device:
		return 0, ErrNotRecord
	case len(b) >= recordHeader && len(b) <= MaxSize && int(be.Uint16(b[lengthAt:])) != len(b):
		return lengthAt, ErrLength
	}
	if offset, err = checkWhole(b); err == nil {
		*r, _ = Element{b}.Record()
	}
	return offset, err
}

// Points returns a cursor over the record's MONITORPOINT elements.
func (r *Record) Points() Cursor { return r.element.Elements() }

// Bytes returns the record as it was decoded.
func (r *Record) Bytes() []byte { return r.element.b }

// Record returns the content of a DEVICE element.
func (e Element) Record() (Record, bool) {
	if e.Type() != Device {
		return Record{}, false
	}
	return Record{element: e, Header: Header{
		Attention: Attention(e.b[attentionAt]),
		Revision:  be.Uint16(e.b[revisionAt:]),
		Time:      MJD(math.Float64frombits(be.Uint64(e.b[timeAt+1:]))),
		Antenna:   be.Uint16(e.b[antennaAt:]),
		Device:    be.Uint16(e.b[deviceAt:]),
	}}, true
}

// SplitRecord returns the size that the record at the start of b declares, for
// reading records stored end to end. It reports false if b is too short to
// tell or does not start with a plausible record. The size may exceed len(b).
func SplitRecord(b []byte) (size int, ok bool) {
	if len(b) < revisionAt || Type(b[0]) != Device {
		return 0, false
	}
	size = int(be.Uint16(b[lengthAt:]))
	return size, size >= recordHeader && size <= MaxSize
}

func checkRecord(b []byte, at, depth int) (int, error) {
	switch {
	case at+recordHeader > len(b):
		return at, ErrTruncated
	case Type(b[at+timeAt]) != Timestamp:
		return at + timeAt, ErrNoTimestamp
	case Type(b[at+arrayAt]) != Array:
		return at + arrayAt, ErrNoArray
	case depth+1 >= MaxDepth:
		return at + arrayAt, ErrTooDeep
	}
	end, err := checkPoints(b, at+recordHeader, depth+2)
	if err == nil && end-at != int(be.Uint16(b[at+lengthAt:])) {
		return at + lengthAt, ErrLength
	}
	return end, err
}

func checkPoints(b []byte, first, depth int) (int, error) {
	var seen idFilter
	at := first
	for range b[first-1] {
		if at < len(b) && Type(b[at]) != MonitorPoint {
			return at, ErrNotPoint
		}
		end := at + plainPointSize(b[at:])
		if end == at || end > len(b) || depth >= MaxDepth {
			var err error
			if end, err = check(b, at, depth); err != nil {
				return end, err
			}
		}
		if id := be.Uint16(b[at+1:]); seen.add(id) && holdsPoint(b[first:at], id) {
			return at + 1, ErrDuplicate
		}
		at = end
	}
	return at, nil
}

// plainPointSize is the short cut for the usual point, which holds one number.
// It returns the size of such a point at the start of b, and otherwise 0.
func plainPointSize(b []byte) int {
	if len(b) <= pointHeader || Type(b[0]) != MonitorPoint || b[pointHeader-1] != 1 {
		return 0
	}
	if t := Type(b[pointHeader]); t.IsNumber() {
		return pointHeader + t.Size()
	}
	return 0
}

// An idFilter spares most points the search for an earlier one with their ID.
type idFilter [32]uint32

// add notes id and reports whether it may have been added before.
func (f *idFilter) add(id uint16) bool {
	slot := uint32(id) % 1021 // a prime, so that IDs in round steps spread out
	word, bit := &f[slot/32], uint32(1)<<(slot%32)
	seen := *word&bit != 0
	*word |= bit
	return seen
}

// holdsPoint reports whether the checked points hold one with the given ID.
func holdsPoint(points []byte, id uint16) bool {
	for at := 0; at < len(points); at = skip(points, at) {
		if be.Uint16(points[at+1:]) == id {
			return true
		}
	}
	return false
}
