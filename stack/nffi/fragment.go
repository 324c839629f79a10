package nffi

import "errors"

// ErrTooLarge reports a payload above Capacity.
var ErrTooLarge = errors.New("nffi: the payload needs more than 65,535 bytes or 256 segments")

// Capacity returns the largest payload that segments of mtu bytes can carry.
func Capacity(mtu int) int { return min(MaxPayload, MaxSegments*min(max(mtu, 0), MaxPayload)) }

// A Fragmenter cuts one message into datagrams. Every segment but the last
// has exactly mtu bytes (PF010).
type Fragmenter struct {
	layout Layout
	header Header
	rest   []byte
	mtu    int
	more   bool
}

// Fragment starts on payload, which it borrows. It fills in h's Length and Segment.
func (l Layout) Fragment(h Header, payload []byte, mtu int) (Fragmenter, error) {
	if len(payload) > Capacity(mtu) {
		return Fragmenter{}, ErrTooLarge
	}
	var trial [HeaderSize]byte
	if _, err := l.Append(trial[:0], h); err != nil {
		return Fragmenter{}, err
	}
	h.Length, h.Segment = uint16(len(payload)), 0
	return Fragmenter{layout: l, header: h, rest: payload, mtu: max(mtu, 0), more: true}, nil
}

// More reports whether a datagram remains.
func (f *Fragmenter) More() bool { return f.more }

// Append adds the next datagram to dst. It allocates only if dst is too small.
func (f *Fragmenter) Append(dst []byte) []byte {
	if !f.more {
		return dst
	}
	dst, _ = f.layout.Append(dst, f.header) // Fragment checked the header
	n := min(f.mtu, len(f.rest))
	dst = append(dst, f.rest[:n]...)
	f.header.Segment++
	f.rest, f.more = f.rest[n:], n < len(f.rest)
	return dst
}
