// Package ltc is the latency/throughput critical protocol of 26.3: messages
// over UDP, sent and received as the MDL directs.
package ltc

import (
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// maxUnknown is how many undefined MDIDs are remembered by number.
const maxUnknown = 32

// A Ledger counts a node's traffic by MDID. The zero value is ready.
type Ledger struct {
	mu      sync.Mutex
	streams map[uint32]*stream
	unknown map[uint32]time.Time // when each was last heard
	ports   []uint16             // that the source sends from
}

type stream struct {
	tracker                *tmns.Tracker // nil until something is received
	bytes, sent, sentBytes uint64
	sentTo                 netip.Addr
	heard, gap             time.Time
}

// A Stream is the count of one MDID.
type Stream struct {
	MDID uint32
	tmns.Counts
	Bytes      uint64 // received
	Sent       uint64 // datagrams
	SentBytes  uint64
	Heard, Gap time.Time
}

// stream returns nil if the ledger is full. The caller holds l.mu.
func (l *Ledger) stream(mdid uint32) *stream {
	st := l.streams[mdid]
	if st == nil && len(l.streams) < catalog.MaxMessages {
		if l.streams == nil {
			l.streams = map[uint32]*stream{}
		}
		st = new(stream)
		l.streams[mdid] = st
	}
	return st
}

// noteUnknown remembers an MDID, in place of the stalest if need be. The caller holds l.mu.
func (l *Ledger) noteUnknown(mdid uint32, now time.Time) {
	if l.unknown == nil {
		l.unknown = map[uint32]time.Time{}
	}
	if _, known := l.unknown[mdid]; !known && len(l.unknown) == maxUnknown {
		stalest, at := uint32(0), now
		for id, heard := range l.unknown {
			if !heard.After(at) {
				stalest, at = id, heard
			}
		}
		delete(l.unknown, stalest)
	}
	l.unknown[mdid] = now
}

// Streams returns the counts, by MDID.
func (l *Ledger) Streams() []Stream {
	l.mu.Lock()
	defer l.mu.Unlock()
	var list []Stream
	for _, mdid := range slices.Sorted(maps.Keys(l.streams)) {
		st := l.streams[mdid]
		s := Stream{MDID: mdid, Bytes: st.bytes, Sent: st.sent, SentBytes: st.sentBytes, Heard: st.heard, Gap: st.gap}
		if st.tracker != nil {
			s.Counts = st.tracker.Counts
		}
		list = append(list, s)
	}
	return list
}

// Unknown returns the undefined MDIDs heard after a time, in order.
func (l *Ledger) Unknown(since time.Time) []uint32 {
	l.mu.Lock()
	defer l.mu.Unlock()
	list := []uint32{}
	for mdid, heard := range l.unknown {
		if heard.After(since) {
			list = append(list, mdid)
		}
	}
	slices.Sort(list)
	return list
}

// Local reports whether this node has sent the MDID.
func (l *Ledger) Local(mdid uint32) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	st := l.streams[mdid]
	return st != nil && st.sent > 0
}
