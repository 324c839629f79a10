package rtsp

import (
	"reflect"
	"testing"
)

func ids(list ...uint32) (s IDSet) {
	for _, id := range list {
		s = append(s, IDRange{id, id})
	}
	return s
}

var lists = map[string]List{
	"":                  {},
	"&1-5&9&4294967295": {Messages: append(IDSet{{1, 5}}, ids(9, 1<<32-1)...)},
	"&1&2@10-12@14&3@15>99@16>98": {Kind: ByPackage, Deliveries: []Delivery{
		{MDID: 99, Terms: []Term{{Sources: []Source{{ids(1, 2), IDSet{{10, 12}, {14, 14}}}, {ids(3), ids(15)}}}}},
		{MDID: 98, Terms: []Term{{Sources: []Source{{nil, ids(16)}}}}},
	}},
	"&1@2&3@4#5-6&7#8>99<20#9>98<21": {Kind: ByMeasurement, Deliveries: []Delivery{
		{MDID: 99, PDID: 20, Terms: []Term{
			{[]Source{{ids(1), ids(2)}, {ids(3), ids(4)}}, IDSet{{5, 6}}},
			{[]Source{{ids(7), nil}}, ids(8)},
		}},
		{MDID: 98, PDID: 21, Terms: []Term{{[]Source{{}}, ids(9)}}},
	}},
}

func TestSection26_4_1_4_ListsNameTheRequestType(t *testing.T) {
	for text, want := range lists {
		if got, err := ParseList(text); err != nil || !reflect.DeepEqual(got, want) || want.String() != text {
			t.Errorf("%q: read %+v, %v; wrote %q", text, got, err, want)
		}
	}
}

func TestSection26_4_1_4_RangesAreInclusiveAndDecimal(t *testing.T) {
	l, _ := ParseList("&010-012")
	for id, want := range map[uint32]bool{8: false, 9: false, 10: true, 12: true, 13: false} {
		if l.Messages.Contains(id) != want {
			t.Errorf("contains %d: want %v", id, want)
		}
	}
}

func TestBadLists(t *testing.T) {
	for _, text := range []string{
		"&", "&0x10", "&5-1", "&1-", "&4294967296", "&1>2", "&1@2", "&1@2>", "&1@2>3<4", "&1@2>3&4", ">3",
		"&1@2#3>4", "&1@2#3", "&1@2>3&1@2#3>4<5", "&1@2#3>4<5x",
	} {
		if _, err := ParseList(text); statusOf(err) != StatusBadRequest {
			t.Errorf("%q: %v", text, err)
		}
	}
}
