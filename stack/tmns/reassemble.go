package tmns

import "slices"

// Limits of a Reassembler.
const (
	MaxReassembled = 256 << 10 // payload bytes in a message
	MaxFragments   = 4096      // pieces of a message
	MaxPartial     = 64        // messages under way at once

	maxHeld = 1 << 20 // bytes of buffer kept over all of them
)

// A Reassembler puts fragments together again, in whatever order they come.
// When it is full it gives up the message that has waited longest, so it needs
// no timer. The zero value is ready for use.
type Reassembler struct {
	// Abandoned counts messages given up as incomplete, inconsistent or too large.
	Abandoned uint64

	partials []partial
	clock    uint64
	whole    Message
}

// A partial holds the fragments that share an MDID and a timestamp.
type partial struct {
	used    uint64 // the Reassembler's clock at the last fragment; 0 when free
	mdid    uint32
	time    Time
	flags   Flags
	pieces  []piece // in sequence order
	data    []byte  // their options and payloads, in order of arrival
	payload int     // bytes of data that are payload
}

type piece struct {
	sequence       uint32
	position       Flags
	offset         int64 // as stated, or -1
	from, mid, end int32 // options are data[from:mid], the payload data[mid:end]
}

// Add takes a message or a fragment. It returns the whole message, valid until
// the next call, or nil while pieces are missing.
func (r *Reassembler) Add(m *Message) *Message {
	if m.Flags.Fragment() == 0 {
		return m
	}
	p := r.partialFor(m)
	if p.payload+len(m.Payload) > MaxReassembled || len(p.pieces) == MaxFragments {
		r.abandon(p)
		return nil
	}
	run := p.runAround(p.insert(m))
	if run == nil {
		r.trim(p)
		return nil
	}
	if !r.join(p, run) {
		r.abandon(p)
		return nil
	}
	if len(run) < len(p.pieces) {
		r.Abandoned++ // the rest belonged to another message with this timestamp
	}
	p.used = 0
	return &r.whole
}

// Pending returns how many messages still lack a piece.
func (r *Reassembler) Pending() (n int) {
	for i := range r.partials {
		if r.partials[i].used != 0 {
			n++
		}
	}
	return n
}

func (r *Reassembler) abandon(p *partial) {
	r.Abandoned++
	p.used = 0
}

func (r *Reassembler) partialFor(m *Message) *partial {
	r.clock++
	flags := m.Flags &^ FragmentMask
	var oldest *partial
	for i := range r.partials {
		p := &r.partials[i]
		if p.used != 0 && p.mdid == m.MDID && p.time == m.Time && p.flags == flags {
			p.used = r.clock
			return p
		}
		if oldest == nil || p.used < oldest.used {
			oldest = p
		}
	}
	if (oldest == nil || oldest.used != 0) && len(r.partials) < MaxPartial {
		r.partials = append(r.partials, partial{})
		oldest = &r.partials[len(r.partials)-1]
	}
	if oldest.used != 0 {
		r.abandon(oldest)
	}
	*oldest = partial{used: r.clock, mdid: m.MDID, time: m.Time, flags: flags, pieces: oldest.pieces[:0], data: oldest.data[:0]}
	return oldest
}

// trim frees buffers other than keep's, stalest first, until they are within maxHeld.
func (r *Reassembler) trim(keep *partial) {
	const pieceSize = 32
	for {
		held := 0
		var stalest *partial
		for i := range r.partials {
			p := &r.partials[i]
			held += cap(p.data) + pieceSize*cap(p.pieces)
			if p != keep && p.pieces != nil && (stalest == nil || p.used < stalest.used) {
				stalest = p
			}
		}
		if held <= maxHeld || stalest == nil {
			return
		}
		if stalest.used != 0 {
			r.Abandoned++
		}
		*stalest = partial{}
	}
}

// insert stores m unless it is a repeat, and returns its index.
func (p *partial) insert(m *Message) int {
	i := len(p.pieces)
	for i > 0 && int32(p.pieces[i-1].sequence-m.Sequence) >= 0 {
		i--
	}
	if i < len(p.pieces) && p.pieces[i].sequence == m.Sequence {
		return i
	}
	c := piece{sequence: m.Sequence, position: m.Flags.Fragment(), offset: m.fragmentOffset(), from: int32(len(p.data))}
	if c.position == FragmentFirst {
		p.data = m.appendWholeOptions(p.data)
	}
	c.mid = int32(len(p.data))
	p.data = append(p.data, m.Payload...)
	c.end = int32(len(p.data))
	p.payload += len(m.Payload)
	p.pieces = slices.Insert(p.pieces, i, c)
	return i
}

// runAround returns the unbroken run from a first to a last fragment that
// piece i lies in, or nil.
func (p *partial) runAround(i int) []piece {
	follows := func(k int) bool {
		return k > 0 && k < len(p.pieces) && p.pieces[k].sequence == p.pieces[k-1].sequence+1 &&
			p.pieces[k].position != FragmentFirst && p.pieces[k-1].position != FragmentLast
	}
	first, last := i, i
	for follows(last + 1) {
		last++
	}
	if p.pieces[last].position != FragmentLast {
		return nil
	}
	for follows(first) {
		first--
	}
	if p.pieces[first].position != FragmentFirst {
		return nil
	}
	return p.pieces[first : last+1]
}

// join builds r.whole, and reports whether the stated offsets agree.
func (r *Reassembler) join(p *partial, run []piece) bool {
	w := &r.whole
	w.Flags, w.MDID, w.Sequence, w.Time = p.flags, p.mdid, run[0].sequence, p.time
	w.Options, w.Payload = appendPadded(w.Options[:0], p.data[run[0].from:run[0].mid]), w.Payload[:0]
	for _, c := range run {
		if c.offset >= 0 && c.offset != int64(len(w.Payload)) {
			return false
		}
		w.Payload = append(w.Payload, p.data[c.mid:c.end]...)
	}
	return true
}
