package store

import (
	"io"
	"os"
	"slices"
	"sort"
)

// A Filter gives the times that are wanted of each MDID. It is called with the
// log locked.
type Filter func(mdid uint32) Window

// A Reader follows a log, from files and then from the ring. It is for one
// goroutine at a time.
type Reader struct {
	// Gaps counts the times that messages were gone before they could be read:
	// never recorded, dropped by the size cap, or damaged.
	Gaps uint64

	log        *Log
	pos, limit Pos
	filter     Filter
	wake       chan struct{}

	scanner
	segment    *segment // the one being scanned, or nil
	segmentEnd Pos      // how far its regions reach
}

// NewReader returns a reader of the log from one position up to another, each
// of them Oldest, Never or a result of Head. The filter lets it pass over parts
// of files; the caller still has to check each message. It must be closed.
func (l *Log) NewReader(from, limit Pos, filter Filter) *Reader {
	r := &Reader{log: l, pos: from, limit: limit, filter: filter, wake: make(chan struct{}, 1)}
	r.buf = make([]byte, maxBlock)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiters = append(l.waiters, r.wake)
	return r
}

// Close releases the reader.
func (r *Reader) Close() {
	r.leaveSegment()
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	r.log.waiters = slices.DeleteFunc(r.log.waiters, func(w chan struct{}) bool { return w == r.wake })
}

// More is signalled when Next, having returned nothing, is worth another call.
func (r *Reader) More() <-chan struct{} { return r.wake }

// Next returns a run of whole messages and the position of the first. The
// caller may change them; they last until the next call. The run is empty when
// the reader has caught up, and the error, if any, is io.EOF at the limit.
func (r *Reader) Next() ([]byte, Pos, error) {
	for r.pos < r.limit {
		run, ringStart := r.fromRing()
		if ringStart > r.pos {
			if run = r.fromFiles(ringStart); len(run) == 0 {
				continue
			}
		}
		at := r.pos
		if r.limit < at+Pos(len(run)) {
			run = run[:max(r.limit-at, 0)]
		}
		if at >= r.limit {
			break
		}
		r.pos += Pos(len(run))
		return run, at, nil
	}
	return nil, r.pos, io.EOF
}

// fromRing copies out the messages at r.pos, unless the ring starts later.
func (r *Reader) fromRing() (run []byte, start Pos) {
	r.log.mu.Lock()
	data, start := r.log.recent(r.pos)
	if start == r.pos {
		run = r.buf[:copy(r.buf, data)]
	}
	r.log.mu.Unlock()
	if start == r.pos {
		r.leaveSegment()
	}
	return run, start
}

// fromFiles takes one step through the files. It returns messages at r.pos, or nothing.
func (r *Reader) fromFiles(ringStart Pos) []byte {
	if r.segment == nil {
		r.enterSegment(ringStart)
		return nil
	}
	b, ok := r.next()
	if r.skipped {
		r.skipped = false
		r.Gaps++
		r.log.files.markDamaged(r.segment)
	}
	if !ok {
		r.pos = max(r.pos, r.segmentEnd)
		r.leaveSegment()
		return nil
	}
	start := r.segment.base + Pos(b.position)
	if r.pos >= start+Pos(len(b.messages)) {
		return nil
	}
	r.pos = max(r.pos, start)
	return b.messages[r.pos-start:]
}

// enterSegment moves to the segment at or after r.pos, and over it if it has
// nothing that is wanted. With none before the ring, it moves to the ring.
func (r *Reader) enterSegment(ringStart Pos) {
	f := &r.log.files
	f.mu.Lock()
	i := sort.Search(len(f.segments), func(i int) bool { return f.segments[i].end > r.pos })
	if i == len(f.segments) || f.segments[i].base >= ringStart {
		f.mu.Unlock()
		r.skipTo(ringStart)
		return
	}
	s, end := f.segments[i], f.segments[i].end
	r.skipTo(s.base)
	want := func(e extent) bool { return s.base+Pos(e.after) > r.pos && e.meets(r.filter(e.mdid)) }
	wanted := slices.ContainsFunc(s.summary, want)
	f.mu.Unlock()
	if !wanted {
		r.pos = end
		return
	}
	file, err := os.Open(s.path)
	if err != nil {
		r.skipTo(end)
		return
	}
	r.segment, r.segmentEnd, r.file = s, end, file
	r.regions = f.search(s, file, r.buf, want, func() {})
}

func (r *Reader) skipTo(pos Pos) {
	if pos > r.pos && r.pos != Oldest {
		r.Gaps++
	}
	r.pos = max(r.pos, pos)
}

func (r *Reader) leaveSegment() {
	if r.segment != nil {
		r.file.Close()
		r.segment, r.file, r.regions = nil, nil, nil
	}
}
