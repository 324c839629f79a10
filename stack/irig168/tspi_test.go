package irig168

import (
	"bytes"
	"testing"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/google/go-cmp/cmp"
)

func TestSection11_2_EveryFormat(t *testing.T) {
	const (
		low  = "000003e8 3f800000 c0000000 3f000000"
		high = "000003e8 3ff0000000000000 c000000000000000 3fe0000000000000"
		tail = "40400000 40800000 c0a00000 02 c8 0000 abcd"
	)
	want := TSPI{1000, geo.Vector{X: 1, Y: -2, Z: 0.5}, geo.Vector{X: 3, Y: 4, Z: -5}, ModeRealTime, 200, []byte{0xab, 0xcd}}
	for f, head := range map[Format]string{Format3DOFLow: low, Format3DOFHigh: high, Format6DOFLow: low, Format6DOFHigh: high} {
		b := unhex(head + tail)
		var got TSPI
		if err := got.Decode(b, f); err != nil || !cmp.Equal(got, want) {
			t.Errorf("decode %d: %+v, %v", f, got, err)
		}
		if out, err := want.Append(nil, f); err != nil || !bytes.Equal(out, b) {
			t.Errorf("append %d: % x, %v", f, out, err)
		}
		if err := got.Decode(b[:len(b)-3], f); err != ErrShort {
			t.Errorf("short %d: %v", f, err)
		}
	}
	if _, err := want.Append(nil, 5); err != ErrFormat {
		t.Error(err)
	}
}
