package store

import (
	"cmp"
	"time"
)

// counters are what the recorder reports.
type counters struct {
	dropped     uint64
	unrecorded  uint64
	slowestSync time.Duration
	writeErr    error
	syncErr     error
}

// Stats describes the recorded part of a log.
type Stats struct {
	Segments   int
	Bytes      int64 // on disk
	Messages   uint64
	Times      Window
	Dropped    uint64   // segments removed to keep to the size cap
	Unrecorded uint64   // bytes that left the ring before the disk took them
	Damaged    int      // segments in which a bad block was met
	Foreign    []string // why each unreadable file is so
	// SlowestSync is the longest that the disk took to make data safe.
	SlowestSync time.Duration
	// Err is why recording fails at present.
	Err error
}

// Stats returns the present figures.
func (l *Log) Stats() Stats {
	f := &l.files
	f.mu.Lock()
	defer f.mu.Unlock()
	st := Stats{
		Segments: len(f.segments), Bytes: f.bytes(), Times: Nothing, Dropped: f.dropped, Unrecorded: f.unrecorded,
		Foreign: f.foreign, SlowestSync: f.slowestSync, Err: cmp.Or(f.writeErr, f.syncErr),
	}
	for _, s := range f.segments {
		st.Messages += uint64(s.messages)
		if s.damaged {
			st.Damaged++
		}
		for _, e := range s.summary {
			st.Times = st.Times.Join(e.Window)
		}
	}
	return st
}
