package nffi

import (
	"errors"
	"time"
)

// Our own choices for reassembly.
const (
	// DefaultTimeout is how long a partial message waits for its next segment.
	DefaultTimeout = 60 * time.Second
	// MaxPartial is how many partial messages are kept, which bounds memory at about 4 MiB.
	MaxPartial = 64
	// wrapGuard is how many other messages of a sender end a partial one,
	// well before its identifier comes round again.
	wrapGuard = 100
	// maxSkew is how many seconds apart the timestamps of one message's segments may be.
	maxSkew = 30
)

// ErrLength reports a segment that cannot belong to a payload of its header's length.
var ErrLength = errors.New("nffi: the segment's size contradicts the payload length")

// A Reassembler joins segments into messages (B.1). It takes them in any
// order and with duplicates, and assumes nothing about a sender's MTU (PF030).
// The zero value is ready. Once its buffers have grown, it does not allocate.
type Reassembler struct {
	// Timeout replaces DefaultTimeout.
	Timeout time.Duration

	slots      []partial
	whole      []byte
	incomplete uint64
}

// Add takes one segment, which it does not keep. If that completes a message
// it returns the payload, which is valid until the next call; otherwise nil.
func (r *Reassembler) Add(now time.Duration, h Header, segment []byte) ([]byte, error) {
	isWhole := len(segment) == int(h.Length)
	if len(segment) == 0 || len(segment)+int(h.Segment) > int(h.Length) {
		return nil, ErrLength
	}
	p := r.find(now, h)
	if p != nil && (isWhole || !p.accepts(h, segment)) {
		r.release(p)
		p = nil
	}
	if isWhole {
		return segment, nil
	}
	if p == nil {
		p = r.claim()
		p.start(h)
	}
	if !p.add(now, h, segment) {
		return nil, nil
	}
	r.whole = p.finish(r.whole[:0])
	return r.whole, nil
}

// Incomplete returns how many messages have been given up with segments missing.
func (r *Reassembler) Incomplete(now time.Duration) uint64 {
	for i := range r.slots {
		r.expire(now, &r.slots[i])
	}
	return r.incomplete
}

// Pending returns how many messages still lack segments.
func (r *Reassembler) Pending() (n int) {
	for i := range r.slots {
		if r.slots[i].used && !r.slots[i].delivered {
			n++
		}
	}
	return n
}

// find returns the slot with h's key, and ages the others on the way.
func (r *Reassembler) find(now time.Duration, h Header) (found *partial) {
	for i := range r.slots {
		p := &r.slots[i]
		if r.expire(now, p); !p.used || p.header.Source != h.Source {
			continue
		}
		if p.header.ID == h.ID {
			found = p
		} else if h.Segment == 0 {
			if p.overtaken++; p.overtaken >= wrapGuard {
				r.release(p)
			}
		}
	}
	return found
}

func (r *Reassembler) expire(now time.Duration, p *partial) {
	timeout := r.Timeout
	if timeout == 0 {
		timeout = DefaultTimeout
	}
	if p.used && now-p.heard > timeout {
		r.release(p)
	}
}

func (r *Reassembler) release(p *partial) {
	if !p.delivered {
		r.incomplete++
	}
	p.used = false
}

// claim returns a slot for a new message.
func (r *Reassembler) claim() *partial {
	for i := range r.slots {
		if p := &r.slots[i]; !p.used || len(p.data) == 0 {
			return p
		}
	}
	if len(r.slots) < MaxPartial {
		r.slots = append(r.slots, partial{})
		return &r.slots[len(r.slots)-1]
	}
	p := r.victim()
	r.release(p)
	return p
}

// victim picks from the sender that holds the most slots, so that a flood
// displaces only itself. It spares that sender's newest message, which is
// probably still arriving, and takes the one with the least progress.
func (r *Reassembler) victim() *partial {
	var newest *partial
	most := 0
	for i := range r.slots {
		held, latest := 0, &r.slots[i]
		for j := range r.slots {
			if q := &r.slots[j]; q.header.Source == latest.header.Source {
				if held++; q.heard > latest.heard {
					latest = q
				}
			}
		}
		if held > most || held == most && latest.heard < newest.heard {
			most, newest = held, latest
		}
	}
	least := newest
	for i := range r.slots {
		p := &r.slots[i]
		if p != newest && p.header.Source == newest.header.Source && (least == newest || len(p.data) < len(least.data)) {
			least = p
		}
	}
	return least
}
