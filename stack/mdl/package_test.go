package mdl

import (
	"fmt"
	"testing"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

func TestCustomHeadersAreSplitByTheirDefinition(t *testing.T) {
	byField := mustRead(t, rigText(t)).Message(101)
	inOrder := &Message{Packages: []*Package{{ID: 1, Custom: &CustomHeader{FixedLength: 2}}, {ID: 2, Custom: &CustomHeader{}, Size: 4}}}
	for _, c := range []struct {
		def           *Message
		payload, want string
	}{
		{byField, "\x0b\x03a\x00\x0b\x04bc", "11:0b0361 11:0b046263 <nil>"},
		{byField, "\x0b\x02\x00\x00\x0c\x02", "11:0b02 " + ErrFraming.Error()},
		{byField, "\x0b\x09a", ErrFraming.Error()},
		{inOrder, "ab..cdefgh", "1:6162 2:63646566 1:6768 <nil>"},
		{nil, "ab", tmns.ErrCustomHeaders.Error()},
	} {
		got, r := "", c.def.Split(&tmns.Message{Payload: []byte(c.payload)})
		for p := (tmns.Package{}); r.Next(&p); {
			got += fmt.Sprintf("%d:%x ", p.PDID, p.Data)
		}
		if got += fmt.Sprint(r.Err()); got != c.want {
			t.Errorf("%q: %s, want %s", c.payload, got, c.want)
		}
	}
	data := make([]byte, 3)
	if byField.Packages[0].Blank(data); string(data) != "\x0b\x03\x00" {
		t.Errorf("blank package %x", data)
	}
}
