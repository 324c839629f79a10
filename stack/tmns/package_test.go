package tmns

import (
	"bytes"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestPackageWireForm(t *testing.T) {
	wire := unhex("00000009 000f 00 80 00000064 aabbcc 00")
	want := Package{PDID: 9, Status: 0x80, TimeDelta: 100, Data: unhex("aabbcc")}
	if out, _ := want.Append(nil); !bytes.Equal(out, wire) {
		t.Errorf("encoded %x", out)
	}
	// The second copy lacks its padding, as the last package sometimes does.
	m := Message{Flags: FlagStandardHeaders, Payload: append(wire, wire[:15]...)}
	r, n := m.Packages(), 0
	for got := (Package{}); r.Next(&got); n++ {
		if !cmp.Equal(got, want) {
			t.Errorf("decoded %+v", got)
		}
	}
	if n != 2 || r.Err() != nil {
		t.Errorf("%d packages, %v", n, r.Err())
	}
}

func TestUnreadablePackages(t *testing.T) {
	for _, c := range []struct {
		flags   Flags
		payload string
		want    error
	}{
		{FlagStandardHeaders, "00000009 0000 0000 00000000", ErrPackageLength},
		{FlagStandardHeaders, "00000009 000d 0000 00000000", ErrPackageLength},
		{FlagStandardHeaders, "00000009", ErrPackageLength},
		{FlagStandardHeaders | FragmentFirst, "00000009 000c 0000 00000000", ErrFragment},
		{0, "00000009 000c 0000 00000000", ErrCustomHeaders},
	} {
		m := Message{Flags: c.flags, Payload: unhex(c.payload)}
		if r := m.Packages(); r.Next(new(Package)) || r.Err() != c.want {
			t.Errorf("%s: got %v, want %v", c.payload, r.Err(), c.want)
		}
	}
}
