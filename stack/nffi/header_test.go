package nffi

import (
	"bytes"
	"encoding/hex"
	"errors"
	"testing"
)

var sample = Header{
	Type: TypeJDSS11, Destination: Everyone(), Timestamp: 0x6b49d200, ID: 5,
	Encoding: GZIP, Source: Address{Country: 528, System: 1}, Length: 2000,
}

var headers = []struct {
	name   string
	layout Layout
	header Header
	wire   string
}{
	{"assumed widths", Layout{}, sample, "83ffffff6b49d20005002210010007d0"},
	{"six-bit fields", Layout{TypeBits: 6, EncodingBits: 6}, sample, "23ffffff6b49d20005000a10010007d0"},
	{"every field set", Layout{}, Header{TypeJDSS12, Address{276, 2, 3}, 1, 254, 255, EXI, Address{1022, 4, 1}, 65535}, "7114020300000001feff33fe0401ffff"},
}

func TestHeaderBytes(t *testing.T) {
	for _, c := range headers {
		wire, _ := hex.DecodeString(c.wire)
		if got, err := c.layout.Append(nil, c.header); err != nil || !bytes.Equal(got, wire) {
			t.Errorf("%s: Append = %x, %v; want %x", c.name, got, err, wire)
		}
		if got, rest, err := c.layout.Decode(append(wire, 'x')); err != nil || got != c.header || string(rest) != "x" {
			t.Errorf("%s: Decode = %+v, %q, %v", c.name, got, rest, err)
		}
	}
}

func TestHeaderErrors(t *testing.T) {
	if _, _, err := (Layout{}).Decode(make([]byte, HeaderSize-1)); !errors.Is(err, ErrShort) {
		t.Errorf("15 bytes: %v", err)
	}
	for _, h := range []Header{{Type: 16}, {Encoding: 16}, {Source: Address{Country: 1024}}, {Destination: Address{Country: 1024}}} {
		if got, err := (Layout{}).Append(nil, h); !errors.Is(err, ErrField) || len(got) > 0 {
			t.Errorf("%+v: %x, %v", h, got, err)
		}
	}
}

func TestAnnexB_AllOnesAddressEveryone(t *testing.T) {
	us := Address{528, 1, 0}
	for destination, want := range map[Address]bool{
		Everyone(): true, {528, 255, 255}: true, {528, 1, 9}: true, {MaxCountry, 1, 255}: true,
		{276, 255, 255}: false, {528, 2, 255}: false,
	} {
		if got := destination.Includes(us); got != want {
			t.Errorf("%v includes %v: %t", destination, us, got)
		}
	}
}
