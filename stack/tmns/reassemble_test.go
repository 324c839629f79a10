package tmns

import (
	"bytes"
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "26")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

func TestSection26_5_3_ReassemblyInAnyOrder(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		size := rapid.IntRange(MinFragmentSize, 1500).Draw(r, "size")
		wholes, pieces := map[uint32]Message{}, []Message{}
		for mdid := range uint32(3) {
			m := Message{
				Flags: FlagStandardHeaders, MDID: mdid, Time: 5, Sequence: 1<<32 - 2,
				Options: bytes.Repeat([]byte{5}, 4*rapid.IntRange(0, 15).Draw(r, "option words")),
				Payload: counting(rapid.IntRange(0, 4000).Draw(r, "payload")),
			}
			wholes[mdid], pieces = m, append(pieces, cut(m, size)...)
		}
		var joiner Reassembler
		for _, piece := range rapid.Permutation(pieces).Draw(r, "order") {
			if piece.Len() > size {
				r.Fatalf("a piece has %d bytes", piece.Len())
			}
			if got := joiner.Add(&piece); got != nil {
				same(t, *got, wholes[got.MDID])
				delete(wholes, got.MDID)
			}
		}
		if len(wholes) != 0 || joiner.Pending() != 0 || joiner.Abandoned != 0 {
			r.Fatalf("%d missing, %d pending, %d abandoned", len(wholes), joiner.Pending(), joiner.Abandoned)
		}
	})
}

func TestLostFragmentNeverYieldsAMessage(t *testing.T) {
	first := cut(Message{Payload: counting(200)}, 100)
	next := Message{Sequence: 3, Payload: counting(190)}
	var joiner Reassembler
	var got []Message
	for _, piece := range append([]Message{first[0], first[0], first[2]}, cut(next, 100)...) {
		piece.Options = nil // some sources leave the offset out
		if m := joiner.Add(&piece); m != nil {
			got = append(got, *m)
		}
	}
	if len(got) != 1 || joiner.Abandoned != 1 {
		t.Fatalf("%d messages, %d abandoned", len(got), joiner.Abandoned)
	}
	same(t, got[0], next)
}

func TestWrongOffsetIsAbandoned(t *testing.T) {
	pieces := cut(Message{Payload: counting(200)}, 100)
	pieces[2].Sequence = 1
	var joiner Reassembler
	if joiner.Add(&pieces[0]) != nil || joiner.Add(&pieces[2]) != nil || joiner.Abandoned != 1 {
		t.Errorf("joined pieces whose offsets disagree")
	}
}

func TestReassemblyMemoryIsBounded(t *testing.T) {
	var joiner Reassembler
	payload := counting(60000)
	for i := range uint32(2000) {
		joiner.Add(&Message{Flags: FragmentMiddle, MDID: i / 8, Sequence: i, Payload: payload})
		held := 0
		for _, p := range joiner.partials {
			held += cap(p.data)
		}
		if held > maxHeld {
			t.Fatalf("holds %d bytes", held)
		}
	}
	if joiner.Abandoned == 0 {
		t.Error("nothing was counted as abandoned")
	}
}
