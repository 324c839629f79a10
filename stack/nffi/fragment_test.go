package nffi

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"
)

func noise(size int, seed byte) []byte {
	b := make([]byte, size)
	rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func cut(h Header, payload []byte, mtu int) (datagrams [][]byte) {
	f, err := Layout{}.Fragment(h, payload, mtu)
	if err != nil {
		panic(err)
	}
	for f.More() {
		datagrams = append(datagrams, f.Append(nil))
	}
	return datagrams
}

func TestPF010_EverySegmentButTheLastFillsTheMTU(t *testing.T) {
	for _, c := range []struct{ size, segments int }{{1, 1}, {100, 1}, {101, 2}, {300, 3}, {25600, 256}} {
		payload := noise(c.size, 1)
		datagrams := cut(sample, payload, 100)
		if len(datagrams) != c.segments {
			t.Fatalf("%d bytes make %d segments, want %d", c.size, len(datagrams), c.segments)
		}
		for i, d := range datagrams {
			h, segment, _ := Layout{}.Decode(d)
			if int(h.Segment) != i || int(h.Length) != c.size || !bytes.Equal(segment, payload[100*i:min(100*i+100, c.size)]) {
				t.Errorf("%d bytes, segment %d: %+v with %d bytes", c.size, i, h, len(segment))
			}
		}
	}
}

func TestPF020_TheDefaultMTUFillsAnEthernetFrame(t *testing.T) {
	if got := len(cut(sample, noise(2000, 1), DefaultMTU)[0]); got != 1472 {
		t.Errorf("the first datagram has %d bytes", got)
	}
}

func TestWhatTheHeaderCannotCountIsRefused(t *testing.T) {
	for _, c := range []struct{ size, mtu int }{{65536, DefaultMTU}, {25601, 100}, {1, 0}, {1, -1}} {
		if _, err := (Layout{}).Fragment(sample, make([]byte, c.size), c.mtu); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
