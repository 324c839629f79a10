package layout

import (
	"fmt"
	"strings"
	"testing"
	"time"

	antenna "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func device(id uint16, names ...string) antenna.Description {
	d := antenna.Description{Device: port.Device{ID: id, Name: "d"}}
	for i, name := range names {
		rates := []port.Rate{{Attention: mib.Screen, Period: 1}, {Attention: mib.Archive, Period: 60}}
		d.Points = append(d.Points, port.Point{ID: uint16(i), Name: name, Type: "short", Rates: rates})
	}
	return d
}

// Recordings hold these IDs and bytes, so they must never change.
func TestPackages(t *testing.T) {
	l, err := New([]antenna.Description{device(3, "x", "y")}, Options{FirstMDID: 0x1000, Attention: []mib.Attention{mib.Archive}})
	if err != nil {
		t.Fatal(err)
	}
	for attention, want := range map[mib.Attention]string{mib.Screen: "", mib.Archive: "1300 1800000037.000000000 30001 02fffe"} {
		b := mib.NewBuilder(nil)
		b.BeginRecord(mib.Header{Attention: attention, Device: 3, Time: mib.MJDOf(time.Unix(1.8e9, 0))})
		b.BeginPoint(1, mib.StatusHigh)
		b.Short(-2)
		b.End()
		b.End()
		wire, _ := b.Finish()
		var r mib.Record
		r.Decode(wire)
		got := ""
		l.Pack(&r, func(mdid uint32, at tmns.Time, _ tmns.Flags, p tmns.Package) error {
			got += fmt.Sprintf("%x %d.%09d %x %x", mdid, at.Seconds(), at.Nanoseconds(), p.PDID, p.Data)
			return nil
		})
		if got != want {
			t.Errorf("%v: got %q, want %q", attention, got, want)
		}
		if n := testing.AllocsPerRun(100, func() { l.Pack(&r, func(uint32, tmns.Time, tmns.Flags, tmns.Package) error { return nil }) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	}
}

func TestNamesAndIDsAreDistinct(t *testing.T) {
	l, _ := New([]antenna.Description{device(1, "x", "x.status")}, Options{})
	names := map[string]bool{}
	for _, m := range l.Document.Measurements {
		names[m.Name] = true
	}
	if len(names) != 4 {
		t.Errorf("got %v", names)
	}
	if _, err := New([]antenna.Description{device(1, "x"), device(0x8001, "x")}, Options{}); err == nil || !strings.Contains(err.Error(), "share measurement IDs") {
		t.Errorf("got %v", err)
	}
}
