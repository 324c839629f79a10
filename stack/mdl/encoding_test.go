package mdl

import "testing"

func TestValues(t *testing.T) {
	for _, c := range []struct {
		encoding Encoding
		raw      uint64
		width    int
		want     string
	}{
		{Unsigned, 1<<64 - 1, 64, "18446744073709551615"},
		{TwosComplement, 0xffe, 12, "-2"},
		{TwosComplement, 0x7ff, 12, "2047"},
		{TwosComplement, 1 << 63, 64, "-9223372036854775808"},
		{OnesComplement, 0xffe, 12, "-1"},
		{SignMagnitude, 0x805, 12, "-5"},
		{BCD, 0x1234, 16, "1234"},
		{BCD, 0x12a4, 16, ""},
		{Float32, 0x3dcccccd, 32, "0.1"},
		{Float64, 0xc004000000000000, 64, "-2.5"},
		{Float32, 1, 16, ""},
		{"IBMSinglePrecision", 1, 32, ""},
	} {
		if got := string(c.encoding.AppendValue(nil, c.raw, c.width)); got != c.want {
			t.Errorf("%s %#x: %q, want %q", c.encoding, c.raw, got, c.want)
		}
	}
}
