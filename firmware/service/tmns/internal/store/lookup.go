package store

import (
	"maps"
	"os"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// eachUnwritten visits the messages that no file has yet. Looking here first and
// at the files after misses nothing that moves from one to the other.
func (l *Log) eachUnwritten(visit func(mdid uint32, t tmns.Time)) {
	for pos, head := l.backlog(); pos < head; {
		l.mu.Lock()
		data, start := l.recent(pos)
		eachHeader(data, visit)
		l.mu.Unlock()
		pos = start + Pos(len(data))
	}
}

// Times returns the earliest and latest timestamp of each MDID in the log.
func (l *Log) Times() map[uint32]Window {
	times := map[uint32]Window{}
	widen := func(mdid uint32, w Window) {
		if known, ok := times[mdid]; ok {
			w = w.Join(known)
		}
		times[mdid] = w
	}
	l.eachUnwritten(func(mdid uint32, t tmns.Time) { widen(mdid, Window{t, t}) })
	l.files.mu.Lock()
	defer l.files.mu.Unlock()
	for _, s := range l.files.segments {
		for _, e := range s.summary {
			widen(e.mdid, e.Window)
		}
	}
	return times
}

// A latest is a search for each MDID's last timestamp at or before a limit.
type latest struct {
	want  func(mdid uint32) bool
	limit tmns.Time
	found map[uint32]tmns.Time
}

func (q *latest) message(mdid uint32, t tmns.Time) {
	if best, ok := q.found[mdid]; t <= q.limit && (!ok || t > best) && q.want(mdid) {
		q.found[mdid] = t
	}
}

// extent takes what an extent says by itself, and reports whether it straddles
// the limit, so that a closer look is needed.
func (q *latest) extent(e extent) bool {
	q.message(e.mdid, e.Last)
	return e.First <= q.limit && q.limit < e.Last && q.want(e.mdid)
}

// Latest returns, for each wanted MDID that has one, the latest timestamp at or
// before limit. want is called with the log locked.
func (l *Log) Latest(want func(mdid uint32) bool, limit tmns.Time) map[uint32]tmns.Time {
	q := latest{want, limit, map[uint32]tmns.Time{}}
	l.eachUnwritten(q.message)
	var straddling []*segment
	l.files.mu.Lock()
	for _, s := range l.files.segments {
		closer := false
		for _, e := range s.summary {
			closer = q.extent(e) || closer
		}
		if closer {
			straddling = append(straddling, s)
		}
	}
	l.files.mu.Unlock()
	buf := make([]byte, maxBlock)
	for _, s := range straddling {
		q.segment(&l.files, s, buf)
	}
	return q.found
}

func (q *latest) segment(f *files, s *segment, buf []byte) {
	file, err := os.Open(s.path)
	if err != nil {
		return // dropped meanwhile
	}
	defer file.Close()
	before := maps.Clone(q.found)
	blocks := scanner{file: file, buf: buf, regions: f.search(s, file, buf, q.extent, func() { q.found = before })}
	for b, ok := blocks.next(); ok; b, ok = blocks.next() {
		eachHeader(b.messages, q.message)
	}
}
