package mib

import "testing"

func TestNamesParseBack(t *testing.T) {
	for n := range 256 {
		if got, ok := ParseAttention(Attention(n).String()); !ok || got != Attention(n) {
			t.Errorf("attention %d came back as %d", n, got)
		}
		got, ok := ParseType(Type(n).String())
		if defined := n >= 1 && n <= 13; ok != defined || ok && got != Type(n) {
			t.Errorf("type %d came back as %d, %v", n, got, ok)
		}
	}
	if _, ok := ParseAttention("256"); ok {
		t.Error("attention 256 accepted")
	}
}

func TestStatus(t *testing.T) {
	for _, c := range []struct {
		status  Status
		text    string
		current bool
	}{
		{0, "ok", true},
		{StatusHigh | StatusClipped, "high+clipped", true},
		{StatusSlow | StatusEmpty | 0x80, "slow+empty+bit7", false},
	} {
		if c.status.String() != c.text || c.status.Current() != c.current {
			t.Errorf("%#x is %q, current %v", uint8(c.status), c.status, c.status.Current())
		}
	}
}
