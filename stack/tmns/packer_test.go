package tmns

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

// transcript returns a packer that writes each message as "time flags [deltas]".
func transcript(size int) (*Packer, *[]string) {
	lines := new([]string)
	return &Packer{MaxSize: size, MaxDelay: 50, Emit: func(m *Message) {
		var deltas []uint32
		for r, p := m.Packages(), (Package{}); r.Next(&p); {
			deltas = append(deltas, p.TimeDelta)
		}
		*lines = append(*lines, fmt.Sprintf("%d %#x %d", m.Time, uint16(m.Flags), deltas))
	}}, lines
}

func wantLines(t *testing.T, got *[]string, want ...string) {
	t.Helper()
	if !slices.Equal(*got, want) {
		t.Fatalf("emitted %q, want %q", *got, want)
	}
}

func TestSection26_5_PacksToMaximumSize(t *testing.T) {
	p, got := transcript(24 + 2*20)
	for at, size := range []int{8, 8, 8, 100, 5} {
		p.Add(0, Time(at), 0, Package{Data: make([]byte, size)})
	}
	wantLines(t, got, "0 0x80 [0 1]", "2 0x80 [0]", "3 0x80 [0]")
}

func TestSection26_5_PacksToMaximumDelay(t *testing.T) {
	p, got := transcript(1000)
	p.Add(100, 7, 0, Package{})
	p.Add(140, 9, 0, Package{})
	if next, waiting := p.Tick(149); next != 150 || !waiting {
		t.Errorf("next %d, waiting %v", next, waiting)
	}
	wantLines(t, got)
	if _, waiting := p.Tick(150); waiting {
		t.Error("still waiting")
	}
	wantLines(t, got, "7 0x80 [0 2]")
}

func TestSection26_5_2_MessageIsNoEarlierThanDataBeforeIt(t *testing.T) {
	p, got := transcript(1000)
	p.Add(0, 10, 0, Package{})
	p.Add(0, 20, 0, Package{})
	p.Flush()
	if err := p.Add(0, 19, 0, Package{}); err != ErrTimeOrder {
		t.Errorf("older package: %v", err)
	}
	p.Add(0, 20, 0, Package{})
	p.Add(0, Time(5*time.Second), 0, Package{}) // too far on for a 32-bit delta
	p.Flush()
	wantLines(t, got, "10 0x80 [0 10]", "20 0x80 [0]", "5000000000 0x80 [0]")
}

func TestSection26_5_4_SourceFlagsAreCombined(t *testing.T) {
	p, got := transcript(1000)
	p.Add(0, 1, FlagSourceError|FlagPlayback, Package{})
	p.Add(0, 1, FlagSimulated|FlagEndOfData, Package{})
	p.Flush()
	p.Add(0, 1, FlagTimeNotLocked, Package{})
	p.Flush()
	wantLines(t, got, "1 0x8a [0 0]", "1 0x84 [0]")
}
