package bitio

import (
	"bytes"
	"math"
	"testing"
)

func TestLayouts(t *testing.T) {
	for aligned, want := range map[bool][]byte{
		false: {0b101_10000, 0b0001_1010, 0b1100_0000, 0b0010_1000, 0b0000_0000},
		true:  {5, 0x01, 0x01, 0xac, 0x02, 1, 0},
	} {
		w := Writer{Aligned: aligned}
		w.Bits(5, 3)
		mark := w.Mark()
		w.Int(math.MinInt64)
		w.Rewind(mark)
		w.Bits(257, 9)
		w.Uint(300)
		w.Int(-1)
		if !bytes.Equal(w.Buf, want) {
			t.Errorf("aligned %v: %08b", aligned, w.Buf)
		}
		var r Reader
		if r.Reset(want); aligned {
			r.Align()
		}
		if r.Bits(3) != 5 || r.Bits(9) != 257 || r.Count() != 300 || r.Int() != -1 || len(r.Rest()) > 0 || r.Problem != "" {
			t.Errorf("aligned %v does not read back: %s", aligned, r.Problem)
		}
		if r.Byte() != 0 || r.Problem != Truncated {
			t.Errorf("aligned %v: read past the end", aligned)
		}
	}
}

func TestCountRefusesWhatAnInt32CannotHold(t *testing.T) {
	var r Reader
	if r.Reset([]byte{0x80, 0x80, 0x80, 0x80, 0x08, 7}); r.Count() != 0 || r.Problem == "" || r.Byte() != 0 {
		t.Error("2^31 was accepted, or reading went on after it")
	}
}
