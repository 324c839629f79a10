package nffi

import (
	"bytes"
	"time"
)

// A partial is a message being reassembled.
type partial struct {
	used      bool
	delivered bool   // it was complete once, so a repeat that stays partial is no loss
	header    Header // of the latest segment
	heard     time.Duration
	overtaken int // messages begun by the same sender since the latest segment

	data     []byte // the segments in order of arrival
	spans    [MaxSegments]span
	segments int
	highest  int
}

// A span locates a segment in data. A missing one has size 0.
type span struct{ at, size uint16 }

func (p *partial) start(h Header) {
	p.used, p.delivered, p.header = true, false, h
	p.empty()
}

func (p *partial) empty() {
	p.data, p.spans, p.segments, p.highest = p.data[:0], [MaxSegments]span{}, 0, 0
}

func (p *partial) segment(i int) []byte {
	s := p.spans[i]
	return p.data[s.at : s.at+s.size]
}

// accepts reports whether a segment with p's key can be part of p. If not, it
// belongs to a newer message with the same identifier.
func (p *partial) accepts(h Header, segment []byte) bool {
	skew := int32(h.Timestamp - p.header.Timestamp)
	if h.Length != p.header.Length || h.Encoding != p.header.Encoding || h.Type != p.header.Type || skew > maxSkew || skew < -maxSkew {
		return false
	}
	if known := p.segment(int(h.Segment)); len(known) > 0 {
		return bytes.Equal(known, segment)
	}
	// Each segment that is still missing below the highest needs at least a byte.
	gaps := max(p.highest, int(h.Segment)) - p.segments
	return len(p.data)+len(segment)+gaps <= int(h.Length)
}

// add stores an accepted segment and reports whether the message is complete.
func (p *partial) add(now time.Duration, h Header, segment []byte) bool {
	p.header, p.heard, p.overtaken = h, now, 0
	if p.spans[h.Segment].size == 0 {
		p.spans[h.Segment] = span{uint16(len(p.data)), uint16(len(segment))}
		p.data = append(p.data, segment...)
		p.segments, p.highest = p.segments+1, max(p.highest, int(h.Segment))
	}
	return len(p.data) == int(h.Length)
}

// finish appends the complete payload to dst.
func (p *partial) finish(dst []byte) []byte {
	for i := range p.segments {
		dst = append(dst, p.segment(i)...)
	}
	p.delivered = true
	p.empty()
	return dst
}
