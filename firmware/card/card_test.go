package card

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"
)

var errPowerCut = errors.New("power cut")

// A fakeCard takes only whole sectors. Its power fails during write number cutAt, which leaves
// rubbish in the first sector of that write.
type fakeCard struct {
	sectors       map[int64][SectorSize]byte
	writes, cutAt int
}

func newCard() *fakeCard { return &fakeCard{sectors: map[int64][SectorSize]byte{}} }

func (c *fakeCard) ReadAt(b []byte, offset int64) (int, error) {
	if offset%SectorSize != 0 || len(b)%SectorSize != 0 {
		return 0, errors.New("unaligned read")
	}
	for i := 0; i < len(b); i += SectorSize {
		sector := c.sectors[offset+int64(i)]
		copy(b[i:], sector[:])
	}
	return len(b), nil
}

func (c *fakeCard) WriteAt(b []byte, offset int64) (int, error) {
	if offset%SectorSize != 0 || len(b)%SectorSize != 0 {
		return 0, errors.New("unaligned write")
	}
	if c.writes++; c.writes == c.cutAt {
		c.sectors[offset] = [SectorSize]byte(bytes.Repeat([]byte{0xa5}, SectorSize))
		return 0, errPowerCut
	}
	for i := 0; i < len(b); i += SectorSize {
		c.sectors[offset+int64(i)] = [SectorSize]byte(b[i:])
	}
	return len(b), nil
}

func (c *fakeCard) Sync() error { return nil }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFitGivesTheDataPartitionTheRest(t *testing.T) {
	c := newCard()
	if err := Fit(c, 1<<30); err != ErrNotCard {
		t.Errorf("a blank card: %v", err)
	}
	must(t, WriteTable(c))
	for size, end := range map[int64]int64{128 * mib: 128 * mib, 31_914_983_424: 30436 * mib, 4 << 40: 2<<40 - mib} {
		must(t, Fit(c, size))
		if data, err := Identify(c); err != nil || data.Offset != 96*mib || data.End() != end {
			t.Errorf("a card of %d bytes: %+v, %v", size, data, err)
		}
	}
	if err := Fit(c, 127*mib); err == nil || !strings.Contains(err.Error(), "needs 128") {
		t.Errorf("a small card: %v", err)
	}
}

func TestStateIsOldOrNewAfterAnyRunOfPowerCuts(t *testing.T) {
	states := []State{{SlotA, true, 3}, {SlotB, false, 0}, {SlotB, true, 0}, {SlotA, true, 1}}
	for cuts := range 81 { // each of four writes is whole, or cut in its first or second copy
		c, old := newCard(), State{Good: SlotA}
		must(t, WriteState(c, old))
		for i, rest := 0, cuts; i < len(states); i, rest = i+1, rest/3 {
			c.writes, c.cutAt = 0, rest%3
			writeErr := WriteState(c, states[i])
			got, err := ReadState(c)
			if err != nil || got != states[i] && (writeErr == nil || got != old) {
				t.Fatalf("cuts %d, write %d: %+v, %v", cuts, i, got, err)
			}
			old = got
		}
	}
}

func TestStateOnTheCard(t *testing.T) {
	c := newCard()
	if _, err := ReadState(c); err != ErrNoState {
		t.Errorf("a blank card: %v", err)
	}
	must(t, WriteState(c, State{SlotB, true, 2}))
	for _, offset := range []int64{8 * mib, 12 * mib} {
		if sector := c.sectors[offset]; string(sector[:9]) != "FGS1b2--\x00" {
			t.Errorf("at %d: %q", offset, sector[:9])
		}
	}
	for _, bad := range []State{{}, {SlotA, true, MaxTries + 1}, {SlotA, true, -1}} {
		if WriteState(c, bad) == nil {
			t.Errorf("wrote %+v", bad)
		}
	}
	for _, bad := range []string{"FGS1c---", "FGS1a4--", "FGS1a/--", "FGS2a---", "FGS1a--x"} {
		if s, ok := decodeState([]byte(bad)); ok {
			t.Errorf("%q read as %+v", bad, s)
		}
	}
}

func writeSystem(d Disk, s Slot, system []byte) error {
	return WriteSystem(d, s, bytes.NewReader(system), int64(len(system)))
}

func TestAHalfWrittenSlotIsEmpty(t *testing.T) {
	want := Header{"nanopi-neo", "v2", "console=ttyS0 quiet"}
	old, _ := NewSystem(Header{Version: "v1"}, make([]byte, 5000))
	system, err := NewSystem(want, make([]byte, 3000))
	must(t, err)
	for cutAt := 1; cutAt <= 4; cutAt++ {
		c := newCard()
		must(t, writeSystem(c, SlotB, old))
		c.writes, c.cutAt = 0, cutAt
		writeErr := writeSystem(c, SlotB, system)
		got, err := ReadHeader(c, SlotB)
		if writeErr != nil && err != ErrEmptySlot || writeErr == nil && got != want {
			t.Errorf("cut in write %d: %+v, %v", cutAt, got, err)
		}
	}
	huge, _ := NewSystem(want, make([]byte, 32*mib))
	for _, bad := range [][]byte{nil, system[:1024], huge} {
		if writeSystem(newCard(), SlotA, bad) == nil {
			t.Errorf("wrote a system of %d bytes", len(bad))
		}
	}
	if _, err := NewSystem(Header{Version: "v1\nfg_args=x"}, nil); err == nil {
		t.Error("a line break got into the header")
	}
}

func TestSeed(t *testing.T) {
	c := newCard()
	if files, err := ReadSeed(c); files != nil || err != nil {
		t.Errorf("a blank card: %v, %v", files, err)
	}
	want := []File{{ConfigName, []byte("[node]\n")}, {"schemas/a.xsd", bytes.Repeat([]byte("x"), 2000)}, {"empty", []byte{}}}
	must(t, WriteSeed(c, want))
	if got, err := ReadSeed(c); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	delete(c.sectors, SeedArea.Offset+SectorSize)
	if _, err := ReadSeed(c); err != errSeedDamaged {
		t.Errorf("a damaged seed: %v", err)
	}
	for _, bad := range []File{{Name: "../x"}, {Name: "/x"}, {Name: `a\b`}, {Name: "."}, {"big", make([]byte, 16*mib)}} {
		if WriteSeed(c, []File{bad}) == nil {
			t.Errorf("wrote %q", bad.Name)
		}
	}
}

func FuzzDecoders(f *testing.F) {
	f.Add(appendField(appendField(nil, []byte("a")), []byte("b")))
	f.Add([]byte(headerMagic + "fg_sectors=2\n"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if _, size, err := parseHeader(b); err == nil && size < 2*SectorSize {
			t.Errorf("a system of %d bytes", size)
		}
		files, err := decodeFiles(b)
		var again []byte
		for _, file := range files {
			again = appendField(appendField(again, []byte(file.Name)), file.Data)
		}
		if err == nil && !bytes.Equal(again, b) {
			t.Errorf("%q came back as %q", b, again)
		}
	})
}
