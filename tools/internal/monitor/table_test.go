package monitor

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

var noon = time.Date(2026, 12, 18, 12, 0, 0, 0, time.UTC)

// heard returns a record, heard at noon, whose points are written by build.
func heard(h mib.Header, build func(*mib.Builder)) *Heard {
	b := mib.NewBuilder(nil)
	b.BeginRecord(h)
	build(&b)
	b.End()
	wire, err := b.Finish()
	if err != nil {
		panic(err)
	}
	r := &Heard{At: noon}
	r.Decode(wire)
	return r
}

func doubles(value float64, ids ...uint16) func(*mib.Builder) {
	return func(b *mib.Builder) {
		for _, id := range ids {
			b.BeginPoint(id, 0)
			b.Double(value)
			b.End()
		}
	}
}

func wantRows(t *testing.T, table *Table, want ...string) {
	t.Helper()
	var got []string
	for _, r := range table.Rows() {
		value, _ := valueText(r.Values)
		got = append(got, fmt.Sprintf("%d/%d/%d=%s", r.Antenna, r.Device, r.ID, value))
	}
	if !slices.Equal(got, want) {
		t.Errorf("rows %q, want %q", got, want)
	}
}

func TestTableKeepsTheLatestOfEachPointOfTheLatestRevision(t *testing.T) {
	var table Table
	table.Put(heard(mib.Header{Antenna: 2}, doubles(1, 1)))
	table.Put(heard(mib.Header{Antenna: 1}, doubles(2, 1, 3)))
	table.Put(heard(mib.Header{Antenna: 1, Attention: mib.Archive}, doubles(3, 1, 2)))
	wantRows(t, &table, "1/0/1=3", "1/0/2=3", "1/0/3=2", "2/0/1=1")
	table.Put(heard(mib.Header{Antenna: 1, Revision: 1}, doubles(4, 2)))
	wantRows(t, &table, "1/0/2=4", "2/0/1=1")
}

func TestAFullTableForgetsWhatWasHeardLongestAgo(t *testing.T) {
	var table Table
	for i := range maxStreams + 1 {
		table.Put(&Heard{Record: mib.Record{Header: mib.Header{Antenna: uint16(i >> 16), Device: uint16(i)}}})
	}
	if len(table.streams) != maxStreams/2+1 || table.streams[streamKey{}] != nil || table.streams[streamKey{antenna: 2}] == nil {
		t.Errorf("%d streams are left", len(table.streams))
	}
}

func TestOverdueFollowsThePointsPeriod(t *testing.T) {
	described := Row{At: noon, Description: &Description{Points: []port.Point{{Rates: []port.Rate{{Period: 10}}}}}}
	bare := Row{At: noon}
	if described.Overdue(noon.Add(30*time.Second)) || !described.Overdue(noon.Add(32*time.Second)) ||
		bare.Overdue(noon.Add(4*time.Minute)) || !bare.Overdue(noon.Add(6*time.Minute)) {
		t.Error("overdue at the wrong time")
	}
}

func TestARareRecordDoesNotHideThatFrequentOnesStopped(t *testing.T) {
	d := &Description{Points: []port.Point{{ID: 1, Rates: []port.Rate{{Attention: mib.Screen, Period: 1}, {Attention: mib.Archive, Period: 60}}}}}
	for want, attentions := range map[bool][]mib.Attention{true: {mib.Screen, mib.Archive}, false: {mib.Archive}} {
		var table Table
		for _, attention := range attentions {
			h := heard(mib.Header{Attention: attention}, doubles(1, 1))
			h.Description = d
			table.Put(h)
		}
		if rows := table.Rows(); len(rows) != 1 || rows[0].Overdue(noon.Add(10*time.Second)) != want {
			t.Errorf("with %v heard, overdue is not %v", attentions, want)
		}
	}
}
