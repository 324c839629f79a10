package port

import (
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/google/go-cmp/cmp"
)

func TestRepliesComeBackAndAreNeverRequests(t *testing.T) {
	for _, want := range []Reply{
		{ID: 1, Result: NeedToken, Token: -9},
		{ID: 2, Result: Denied, Detail: "set is off"},
		{ID: 3, Result: OK, Antenna: 7, Revision: 65535, Next: 9, Items: []mib.Element{element(t, fullPoint.Build)}},
	} {
		wire, err := want.Append(nil)
		if err != nil {
			t.Fatal(err)
		}
		var got Reply
		if err := got.Decode(wire); err != nil || !cmp.Equal(got, want, sameBytes) {
			t.Errorf("%+v came back as %+v, %v", want, got, err)
		}
		if err := new(Request).Decode(wire); err != ErrField {
			t.Errorf("as a request, a %s reply gives %v", want.Result, err)
		}
	}
}

func TestTheLargestValueExactlyFillsAReply(t *testing.T) {
	value := element(t, func(b *mib.Builder) { b.String(strings.Repeat("x", MaxValueSize-3)) })
	item := element(t, (&Reading{Value: value}).Build)
	wire, err := (&Reply{Result: OK, Items: []mib.Element{item}}).Append(nil)
	if err != nil || len(wire) != mib.MaxSize || len(item.Bytes()) != ItemRoom {
		t.Errorf("item of %d bytes, reply of %d, %v", len(item.Bytes()), len(wire), err)
	}
}
