package port

import (
	"bytes"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/google/go-cmp/cmp"
)

var sameBytes = cmp.Comparer(func(a, b mib.Element) bool { return bytes.Equal(a.Bytes(), b.Bytes()) })

func element(t testing.TB, build func(*mib.Builder)) (e mib.Element) {
	t.Helper()
	b := mib.NewBuilder(nil)
	build(&b)
	wire, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	e.Decode(wire)
	return e
}

const setRequest = "\x0b\x0e" +
	"\x09\x00\x07version\x01\x01" +
	"\x09\x00\x02id\x04\x00\x00\x00\x00\x00\x00\x00\x2a" +
	"\x09\x00\x02op\x09\x00\x03set" +
	"\x09\x00\x05token\x04\xff\xff\xff\xff\xff\xff\xff\xfe" +
	"\x09\x00\x06device\x03\x00\x00\xff\xff" +
	"\x09\x00\x05point\x03\x00\x00\x00\x02" +
	"\x09\x00\x05value\x07\x01"

func TestRequestMatchesItsBytes(t *testing.T) {
	want := Request{Op: Set, ID: 42, Token: -2, Device: 65535, Point: 2,
		Value: element(t, func(b *mib.Builder) { b.Boolean(true) })}
	if wire, err := want.Append(nil); err != nil || string(wire) != setRequest {
		t.Errorf("built %q, %v", wire, err)
	}
	var got Request
	if err := got.Decode([]byte(setRequest)); err != nil || !cmp.Equal(got, want, sameBytes) {
		t.Errorf("decoded %+v, %v", got, err)
	}
}

func TestRequestFaults(t *testing.T) {
	for _, c := range []struct {
		old, new string
		err      error
	}{
		{"version\x01\x01", "version\x01\x02", ErrVersion},
		{"token", "tokem", ErrField},
		{"\x00\x00\xff\xff\x09", "\x00\x01\x00\x00\x09", ErrField},
		{"\x0b\x0e", "\x0a\x0e", ErrField},
		{"value\x07\x01", "value", mib.ErrTruncated},
		{"value", "extra", nil},
		{"set", "zap", nil},
	} {
		wire := []byte(strings.Replace(setRequest, c.old, c.new, 1))
		var r Request
		var err error
		if allocs := testing.AllocsPerRun(20, func() { err = r.Decode(wire) }); err != c.err || allocs != 0 {
			t.Errorf("%q: %v with %v allocations, want %v with none", c.new, err, allocs, c.err)
		}
	}
}

func FuzzMessages(f *testing.F) {
	f.Add([]byte(setRequest))
	seed, _ := (&Reply{Result: OK, Items: []mib.Element{element(f, fullPoint.Build)}}).Append(nil)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, wire []byte) {
		var request Request
		var reply Reply
		if request.Decode(wire) == nil && request.Op != "" {
			var again Request
			if wire, err := request.Append(nil); err == nil && (again.Decode(wire) != nil || !cmp.Equal(again, request, sameBytes)) {
				t.Fatalf("%+v came back as %+v", request, again)
			}
		}
		reply.Decode(wire)
		for _, item := range reply.Items {
			new(Device).Read(item)
			new(Point).Read(item)
			new(Reading).Read(item)
		}
	})
}
