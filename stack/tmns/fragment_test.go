package tmns

import (
	"slices"
	"testing"
)

func counting(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(i + i>>8)
	}
	return b
}

func cut(m Message, size int) (pieces []Message) {
	var f Fragmenter
	if err := f.Reset(&m, size); err != nil {
		panic(err)
	}
	for piece := (Message{}); f.Next(&piece); {
		piece.Options = slices.Clone(piece.Options)
		pieces = append(pieces, piece)
	}
	return pieces
}

func TestSection26_5_3_FragmentsShareTimeAndFlagsAndCountOn(t *testing.T) {
	whole := Message{Flags: 0x8c, MDID: 3, Sequence: 1<<32 - 1, Time: 77, Payload: counting(150)}
	pieces := cut(whole, 103)
	if len(pieces) != 3 {
		t.Fatalf("%d pieces", len(pieces))
	}
	same(t, pieces[0], Message{0x9c, 3, 1<<32 - 1, 77, unhex("86 06 00000000 0101"), whole.Payload[:68]})
	same(t, pieces[1], Message{0xac, 3, 0, 77, unhex("86 06 00000044 0101"), whole.Payload[68:136]})
	same(t, pieces[2], Message{0xbc, 3, 1, 77, unhex("86 06 00000088 0101"), whole.Payload[136:]})
}

func TestMessageThatFitsIsNotCut(t *testing.T) {
	for _, m := range []Message{{Payload: counting(76)}, EndOfData()} {
		pieces := cut(m, 100)
		if len(pieces) != 1 {
			t.Fatalf("%d pieces", len(pieces))
		}
		same(t, pieces[0], m)
	}
}

func TestFragmenterRefusals(t *testing.T) {
	var f Fragmenter
	if err := f.Reset(&Message{Payload: counting(100)}, 40); err != ErrFragmentSize || f.Next(new(Message)) {
		t.Errorf("tiny size: %v", err)
	}
	if err := f.Reset(&Message{Flags: FragmentLast, Payload: counting(100)}, 100); err != ErrFragment {
		t.Errorf("cutting a fragment: %v", err)
	}
}
