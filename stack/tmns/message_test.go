package tmns

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return b
}

func same(t testing.TB, got, want Message) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("message (-want +got):\n%s", diff)
	}
}

const sample = `12 00 0084 00000007 fffffffe 00000030 5c33cba6 31b5b787  87 06 00000001 05 00
	00000009 000f 00 80 00000064 aabbcc 00`

var wireMessages = map[string]Message{
	sample: {
		Flags: FlagStandardHeaders | FlagTimeNotLocked, MDID: 7, Sequence: 1<<32 - 2,
		Time:    NewTime(1546898342, 833992583),
		Options: unhex("87 06 00000001 05 00"), Payload: unhex("00000009 000f 00 80 00000064 aabbcc 00"),
	},
	"10 00 0001 00000000 00000000 00000018 00000000 00000000": EndOfData(),
}

func TestSection26_5_StandardMessageStructure(t *testing.T) {
	for text, want := range wireMessages {
		wire := unhex(text)
		var got Message
		if err := got.Decode(append(wire, "next"...)); err != nil || got.Len() != len(wire) {
			t.Fatalf("decode: %d bytes, %v", got.Len(), err)
		}
		same(t, got, want)
		if out, err := want.Append(nil); err != nil || !bytes.Equal(out, wire) {
			t.Errorf("encoded %x, %v; want %x", out, err, wire)
		}
	}
}

func TestDecodeNamesTheFault(t *testing.T) {
	for want, damage := range map[error]func(b []byte) []byte{
		ErrShort:     func(b []byte) []byte { return b[:23] },
		ErrVersion:   func(b []byte) []byte { b[0] = 0x22; return b },
		ErrType:      func(b []byte) []byte { b[1] = 1; return b },
		ErrLength:    func(b []byte) []byte { b[15] = 28; return b },
		ErrTooLarge:  func(b []byte) []byte { b[12] = 0x80; return b },
		ErrTruncated: func(b []byte) []byte { return b[:len(b)-1] },
		ErrTime:      func(b []byte) []byte { b[20] = 0xff; return b },
	} {
		if err := new(Message).Decode(damage(unhex(sample))); err != want {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestAppendRefusesWhatTheWireCannotHold(t *testing.T) {
	for want, m := range map[error]Message{ErrLongOptions: {Options: make([]byte, 61)}, ErrTime: {Time: MaxTime + 1}} {
		if out, err := m.Append(nil); err != want || out != nil {
			t.Errorf("got %x, %v; want %v", out, err, want)
		}
	}
}

func TestFlagNames(t *testing.T) {
	for flags, want := range map[Flags]string{
		0: "none", 0x8c: "time-not-locked,simulated,standard-headers", 0x0170: "last-fragment,playback,0x0100",
	} {
		if got := flags.String(); got != want {
			t.Errorf("%#x is %q, want %q", uint16(flags), got, want)
		}
	}
}

func TestNoAllocations(t *testing.T) {
	var (
		m, piece Message
		pkg      Package
		option   Option
		cutter   Fragmenter
		joiner   Reassembler
		tracker  Tracker
		joined   int
	)
	wire, out, big := unhex(sample), make([]byte, 0, 2000), make([]byte, 1000)
	packer := Packer{MaxSize: 2000, Emit: func(whole *Message) {
		for cutter.Reset(whole, 200); cutter.Next(&piece); {
			piece.Append(out)
			if joiner.Add(&piece) != nil {
				joined++
			}
		}
	}}
	allocs := testing.AllocsPerRun(100, func() {
		m.Decode(wire[:30])
		m.Decode(wire)
		tracker.Observe(m.Sequence, m.Time)
		for r := m.Packages(); r.Next(&pkg); {
		}
		for r := m.OptionReader(); r.Next(&option); {
		}
		packer.Add(0, m.Time, 0, Package{Data: big})
	})
	if allocs != 0 || joined != 101 {
		t.Errorf("%v allocations a message; %d reassembled", allocs, joined)
	}
}

func FuzzDecode(f *testing.F) {
	for text := range wireMessages {
		f.Add(unhex(text))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var joiner Reassembler
		for m := new(Message); m.Decode(b) == nil; b = b[m.Len():] {
			out, err := m.Append(nil)
			if err != nil || out[0] != b[0] || !bytes.Equal(out[2:], b[2:m.Len()]) {
				t.Fatalf("re-encoded %x, %v", out, err)
			}
			for r := m.OptionReader(); r.Next(new(Option)); {
			}
			if whole := joiner.Add(m); whole != nil {
				for r := whole.Packages(); r.Next(new(Package)); {
				}
				if _, err := whole.Append(nil); err != nil {
					t.Fatal(err)
				}
			}
		}
	})
}
