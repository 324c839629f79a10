package mdl

import (
	"bytes"
	"flag"
	"math/big"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "23")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

// The sync word, a 24-bit value over a big-endian and a little-endian field,
// and two 12-bit samples.
var frame = []byte{0xeb, 0x90, 0xfe, 0xdc, 0xba, 0x00, 0x12, 0x34, 0x56}

func TestSamplesComeFromTheirBits(t *testing.T) {
	p := mustRead(t, rigText(t)).Package(10)
	strain, rpm := p.Mapping(1), p.Mapping(2)
	if got := strain.AppendSamples(nil, frame); !slices.Equal(got, []Sample{{0xfedcba, 0}}) || strain.Width() != 24 || strain.Encoding != TwosComplement {
		t.Errorf("strain %x, %d bits, %s", got, strain.Width(), strain.Encoding)
	}
	if got := rpm.AppendSamples(nil, frame); !slices.Equal(got, []Sample{{0x123, 5}, {0x456, 1005}}) {
		t.Errorf("rpm %v", got)
	}
	if got := strain.AppendSamples(nil, frame[:5]); got != nil {
		t.Errorf("a cut package gave %v", got)
	}
	data := bytes.Repeat([]byte{0xff}, rpm.Size(2))
	p.Blank(data)
	strain.Store(data, []Sample{{Raw: 0xfedcba}})
	if n := rpm.Store(data, []Sample{{Raw: 0x123}, {Raw: 0x456}, {Raw: 7}}); n != 2 || !bytes.Equal(data, frame) {
		t.Errorf("stored %d: %x", n, data)
	}
}

func TestSeveralWordsAndTimeOrder(t *testing.T) {
	word := func(offset int) Word { return Word{Width: 4, Repeats: 2, Fields: []Field{{offset, 8, 16, false}}} }
	m := Mapping{Words: []Word{word(8), word(0)}, NewestFirst: true}
	data, again := []byte{0x10, 0x20, 0x30, 0x40}, make([]byte, 4)
	samples := m.AppendSamples(nil, data)
	m.Store(again, samples)
	if !slices.Equal(samples, []Sample{{Raw: 4}, {Raw: 3}, {Raw: 2}, {Raw: 1}}) || !bytes.Equal(again, data) || m.Size(3) != 3 || m.Capacity() != 4 {
		t.Errorf("samples %v, stored %x, size %d", samples, again, m.Size(3))
	}
	if allocs := testing.AllocsPerRun(10, func() { m.Store(again, m.AppendSamples(samples[:0], data)) }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func TestFieldsAgreeWithBigNumberArithmetic(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		f := Field{Offset: rapid.IntRange(0, 64).Draw(r, "offset"), Width: rapid.IntRange(1, 64).Draw(r, "width")}
		data := rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(r, "data")
		v := rapid.Uint64().Draw(r, "value") & ones(f.Width)
		want := new(big.Int).SetBytes(data)
		for i := range f.Width {
			want.SetBit(want, 128-f.Offset-f.Width+i, uint(v>>i&1))
		}
		if f.put(data, 0, v); !bytes.Equal(data, want.FillBytes(make([]byte, 16))) || f.get(data, 0) != v {
			r.Fatalf("data %x, read back %x", data, f.get(data, 0))
		}
	})
}
