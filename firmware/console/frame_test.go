package console

import (
	"bufio"
	"bytes"
	"reflect"
	"strings"
	"testing"
)

func readAll(line []byte) (frames []frame) {
	r := frameReader{Reader: bufio.NewReader(bytes.NewReader(line))}
	for {
		f, err := r.next()
		if err != nil {
			return frames
		}
		f.data = bytes.Clone(f.data)
		frames = append(frames, f)
	}
}

func TestFrameOnTheWire(t *testing.T) {
	f := frame{laptop, kindData, 0x41424344, 1, []byte("{}\n")}
	const wire = "~1LdABCD}@}@}@}A{}=}J\xb6\x7d\x5c\x4f\x34\n"
	if got := string(f.encode()); got != wire {
		t.Errorf("got %q, want %q", got, wire)
	}
	noisy := "[ 1.0] usb 1-1: ~new} device\r\n" + wire[:9] + "~" + strings.Repeat("x", 3*maxFrame) + wire[:len(wire)-1] + "\r\n"
	if got := readAll([]byte(noisy)); !reflect.DeepEqual(got, []frame{f}) {
		t.Errorf("read %+v out of the noise", got)
	}
}

func TestNoFlippedBitChangesAFrame(t *testing.T) {
	f := frame{board, kindData, 7, 9, []byte("status\n")}
	for bit := range len(f.encode()) * 8 {
		wire := f.encode()
		wire[bit/8] ^= 1 << (bit % 8)
		if got := readAll(wire); len(got) > 0 && !reflect.DeepEqual(got, []frame{f}) {
			t.Errorf("bit %d gave %+v", bit, got)
		}
	}
}

func FuzzFrameAfterNoise(f *testing.F) {
	f.Add([]byte("~1L}"), []byte("\x00\x03\x11\x13\x1b~}\x7f\r\n"))
	f.Fuzz(func(t *testing.T, noise, data []byte) {
		want := frame{board, kindData, 1, 2, data[:min(len(data), maxData)]}
		wire := want.encode()
		for _, c := range wire[:len(wire)-1] {
			if c < ' ' || c == 0x7f {
				t.Fatalf("control character %#x on the wire", c)
			}
		}
		got := readAll(append(bytes.Clone(noise), wire...))
		if len(got) == 0 || !bytes.Equal(got[len(got)-1].data, want.data) {
			t.Fatalf("read %+v", got)
		}
	})
}
