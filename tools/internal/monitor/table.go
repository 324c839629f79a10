package monitor

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
)

// maxStreams bounds a Table. When it is reached, the half heard longest ago is forgotten.
const maxStreams = 1 << 17

// A Table is a Sink that keeps the latest value of every point. It keeps whole
// records, so a record costs one look-up and one copy, and the points are sorted
// out only when someone looks. The zero value is ready.
type Table struct {
	mu      sync.Mutex
	streams map[streamKey]*stream
	puts    uint64
}

// A streamKey tells apart the records that replace each other.
type streamKey struct {
	antenna, device uint16
	attention       mib.Attention
	points          uint64 // a hash of the IDs
}

type stream struct {
	wire        []byte
	at          time.Time
	order       uint64
	description *Description
}

// A Row is the latest news of one point.
type Row struct {
	mib.Header
	ID          uint16
	Status      mib.Status
	Values      mib.Cursor
	At          time.Time // when it arrived
	Description *Description

	alsoHeard uint8 // a bit for the attention of each older record of the point
}

// Put implements Sink. It allocates only for a record unlike any before.
func (t *Table) Put(h *Heard) error {
	key := streamKey{antenna: h.Antenna, device: h.Device, attention: h.Attention}
	for points := h.Points(); points.Len() > 0; {
		id, _, _ := points.Next().Point()
		key.points = (key.points + uint64(id) + 1) * 0x9e3779b97f4a7c15
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.streams[key]
	if s == nil {
		s = t.add(key)
	}
	t.puts++
	*s = stream{append(s.wire[:0], h.Bytes()...), h.At, t.puts, h.Description}
	return nil
}

// Flush implements Sink.
func (t *Table) Flush() error { return nil }

func (t *Table) add(key streamKey) *stream {
	if t.streams == nil {
		t.streams = make(map[streamKey]*stream)
	}
	if len(t.streams) >= maxStreams {
		all := slices.SortedFunc(maps.Values(t.streams), func(a, b *stream) int { return cmp.Compare(a.order, b.order) })
		median := all[len(all)/2].order
		maps.DeleteFunc(t.streams, func(_ streamKey, s *stream) bool { return s.order < median })
	}
	t.streams[key] = new(stream)
	return t.streams[key]
}

// Rows returns each point of each device's latest revision, in order of antenna,
// device and point.
func (t *Table) Rows() []Row {
	var rows []Row
	records := t.snapshot()
	for len(records) > 0 {
		n := 1
		for n < len(records) && records[n].Antenna == records[0].Antenna && records[n].Device == records[0].Device {
			n++
		}
		rows = append(rows, deviceRows(records[:n])...)
		records = records[n:]
	}
	return rows
}

// snapshot returns copies of the records, by device and then newest first.
func (t *Table) snapshot() []Heard {
	t.mu.Lock()
	streams := make([]stream, 0, len(t.streams))
	for _, s := range t.streams {
		streams = append(streams, stream{bytes.Clone(s.wire), s.at, s.order, s.description})
	}
	t.mu.Unlock()

	slices.SortFunc(streams, func(a, b stream) int { return cmp.Compare(b.order, a.order) })
	records := make([]Heard, len(streams))
	for i, s := range streams {
		records[i] = Heard{At: s.at, Description: s.description}
		records[i].Decode(s.wire)
	}
	slices.SortStableFunc(records, func(a, b Heard) int {
		return cmp.Or(cmp.Compare(a.Antenna, b.Antenna), cmp.Compare(a.Device, b.Device))
	})
	return records
}

func deviceRows(newestFirst []Heard) []Row {
	var rows []Row
	latest := newestFirst[0]
	for _, h := range newestFirst {
		for points := h.Points(); h.Revision == latest.Revision && points.Len() > 0; {
			p := points.Next()
			id, status, _ := p.Point()
			rows = append(rows, Row{h.Header, id, status, p.Elements(), h.At, latest.Description, 0})
		}
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(a.ID, b.ID) })
	for i := len(rows) - 1; i > 0; i-- {
		if older := &rows[i]; older.ID == rows[i-1].ID {
			rows[i-1].alsoHeard |= older.alsoHeard | 1<<older.Attention
		}
	}
	return slices.CompactFunc(rows, func(a, b Row) bool { return a.ID == b.ID })
}

// Overdue reports whether the point has missed three of its most frequent records in a
// row, or, with no description to say how often they come, has been silent for 5 minutes.
func (r *Row) Overdue(now time.Time) bool {
	silence, described := now.Sub(r.At).Seconds(), false
	for _, rate := range r.Description.Point(r.ID).Rates {
		if rate.Attention == r.Attention || r.alsoHeard&(1<<rate.Attention) != 0 {
			if described = true; silence > 3*rate.Period+1 {
				return true
			}
		}
	}
	return !described && silence > 300
}
