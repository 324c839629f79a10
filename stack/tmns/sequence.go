package tmns

// SequenceWindow is how far behind the newest message a Tracker can still tell
// a late message from a duplicate.
const SequenceWindow = 1024

// An Arrival is what a Tracker makes of a message.
type Arrival uint8

// The kinds of arrival.
const (
	InOrder   Arrival = iota
	AfterGap          // newer than expected: those in between count as lost
	Late              // older than the newest, and not seen before
	Duplicate         // same sequence number and timestamp as an earlier one
	Restart           // the source began its sequence again
)

// Counts sums up the arrivals of one MDID.
type Counts struct {
	Received  uint64 `json:"received"` // duplicates left out
	Lost      uint64 `json:"lost"`     // falls again when a missing message turns up late
	Late      uint64 `json:"late"`
	Duplicate uint64 `json:"duplicate"`
	Restarts  uint64 `json:"restarts"`
}

// Plus returns the sum of two counts.
func (c Counts) Plus(d Counts) Counts {
	return Counts{c.Received + d.Received, c.Lost + d.Lost, c.Late + d.Late, c.Duplicate + d.Duplicate, c.Restarts + d.Restarts}
}

// A Tracker follows the sequence numbers of one MDID (26.5.1). It reads the
// timestamps too, so that a source that restarts is not taken for an echo.
// The zero value is ready for use.
type Tracker struct {
	Counts

	newest uint32
	time   Time   // of the newest
	span   uint32 // numbers accounted for, up to the newest; at most the window
	// stray is set after a message from beyond the window. If the next one
	// follows it, the source has gone back.
	stray     bool
	strayNext uint32
	strayTime Time
	// seen holds a digest of each recent number's timestamp, or 0 if it is missing.
	seen [SequenceWindow]uint16
}

// Observe accounts for a message or fragment.
func (t *Tracker) Observe(sequence uint32, at Time) Arrival {
	a := t.classify(sequence, at)
	if a == Duplicate {
		t.Duplicate++
	} else {
		t.Received++
	}
	return a
}

func (t *Tracker) classify(sequence uint32, at Time) Arrival {
	wasStray := t.stray
	t.stray = false
	ahead, behind := sequence-t.newest, t.newest-sequence
	slot := &t.seen[sequence%SequenceWindow]
	switch {
	case t.span == 0:
		t.advance(sequence, at, 1)
		return InOrder
	case ahead == 1:
		t.advance(sequence, at, 1)
		return InOrder
	case int32(ahead) > 0 && sequence < t.newest && ahead > SequenceWindow && sequence < SequenceWindow:
		return t.restart(sequence, at) // far likelier than a long gap that ends just past the wrap
	case int32(ahead) > 0:
		t.Lost += uint64(ahead - 1)
		t.advance(sequence, at, ahead)
		return AfterGap
	case behind < SequenceWindow && *slot == digest(at):
		return Duplicate
	case at > t.time, behind < SequenceWindow && *slot != 0, behind >= SequenceWindow && sequence == 0:
		return t.restart(sequence, at)
	case behind < SequenceWindow:
		*slot = digest(at)
		if behind < t.span {
			t.Lost--
		}
	case wasStray && sequence == t.strayNext:
		t.Late--
		t.restart(sequence-1, t.strayTime)
		t.advance(sequence, at, 1)
		return Restart
	default:
		t.stray, t.strayNext, t.strayTime = true, sequence+1, at
	}
	t.Late++
	return Late
}

// advance makes sequence, which is n past the newest, the newest.
func (t *Tracker) advance(sequence uint32, at Time, n uint32) {
	n = min(n, SequenceWindow)
	for i := uint32(1); i < n; i++ {
		t.seen[(sequence-i)%SequenceWindow] = 0
	}
	t.seen[sequence%SequenceWindow] = digest(at)
	t.newest, t.time, t.span = sequence, at, min(t.span+n, SequenceWindow)
}

func (t *Tracker) restart(sequence uint32, at Time) Arrival {
	t.Restarts++
	t.span = 0
	clear(t.seen[:])
	t.advance(sequence, at, 1)
	return Restart
}

// digest folds a timestamp into 16 bits, never all zero.
func digest(at Time) uint16 { return max(1, uint16(uint64(at)*0x9e3779b97f4a7c15>>48)) }
