package telemetry

import (
	"maps"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// maxTallied is the most MDIDs that are counted apart.
const maxTallied = 1 << 14

// A Tally counts messages by MDID. The zero value is ready.
type Tally struct {
	// Uncounted is the messages of MDIDs beyond the first 16384.
	Uncounted uint64

	streams map[uint32]*tallied
}

type tallied struct {
	tracker                   tmns.Tracker
	flags                     tmns.Flags
	bytes                     uint64
	markedMessages, markBytes uint64
}

// A Row is one MDID's count.
type Row struct {
	MDID uint32 `json:"mdid"`
	Name string `json:"name,omitempty"`
	tmns.Counts
	Bytes       uint64  `json:"bytes"`
	MessageRate float64 `json:"messages_per_s"`
	BitRate     float64 `json:"bits_per_s"`
	Flags       uint16  `json:"flags"` // of the latest message
}

// Add counts a message.
func (t *Tally) Add(m *tmns.Message) {
	s := t.streams[m.MDID]
	if s == nil {
		if len(t.streams) == maxTallied {
			t.Uncounted++
			return
		}
		if t.streams == nil {
			t.streams = map[uint32]*tallied{}
		}
		s = new(tallied)
		t.streams[m.MDID] = s
	}
	if s.tracker.Observe(m.Sequence, m.Time) != tmns.Duplicate {
		s.flags, s.bytes = m.Flags, s.bytes+uint64(m.Len())
	}
}

// Rows returns the counts by MDID. Their rates cover the period since the last call.
func (t *Tally) Rows(period time.Duration) []Row {
	rows := []Row{}
	for _, mdid := range slices.Sorted(maps.Keys(t.streams)) {
		s, seconds := t.streams[mdid], max(period, time.Millisecond).Seconds()
		rows = append(rows, Row{
			MDID: mdid, Counts: s.tracker.Counts, Bytes: s.bytes, Flags: uint16(s.flags),
			MessageRate: float64(s.tracker.Received-s.markedMessages) / seconds, BitRate: 8 * float64(s.bytes-s.markBytes) / seconds,
		})
		s.markedMessages, s.markBytes = s.tracker.Received, s.bytes
	}
	return rows
}

// Total sums up every MDID.
func (t *Tally) Total() (c tmns.Counts, bytes uint64) {
	for _, s := range t.streams {
		c, bytes = c.Plus(s.tracker.Counts), bytes+s.bytes
	}
	c.Received += t.Uncounted
	return c, bytes
}
