package tmns

import (
	"fmt"
	"testing"
)

func TestOptions(t *testing.T) {
	for wire, want := range map[string]string{
		"87 06 00000002 01 05 f0 02 00 ff": "87=00000002 05= f0= <nil>",
		"01 01 01 01":                      "<nil>",
		"05 86 09 00":                      "05= " + ErrOption.Error(),
		"86 01 00 00":                      ErrOption.Error(),
		"01 01 01 86":                      ErrOption.Error(),
	} {
		m, got := Message{Options: unhex(wire)}, ""
		r := m.OptionReader()
		for o := (Option{}); r.Next(&o); {
			got += fmt.Sprintf("%02x=%x ", o.Kind, o.Data)
		}
		if got += fmt.Sprint(r.Err()); got != want {
			t.Errorf("%s: got %s, want %s", wire, got, want)
		}
	}
	if _, err := (Option{Kind: 5, Data: []byte{1}}).Append(nil); err != ErrOption {
		t.Errorf("data on a one-byte option: %v", err)
	}
}
