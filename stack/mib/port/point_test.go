package port

import (
	"testing"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/google/go-cmp/cmp"
)

var fullPoint = Point{
	ID: 40000, Name: "power", Type: "float", Unit: "dBm", Description: "Total power",
	Count: 200, Interval: new(0.1), Rates: []Rate{{mib.Screen, 1}, {mib.Archive, 60}},
	AlarmLow: new(0.0), AlarmHigh: new(9.5),
	Writable: true, Min: new(-1.0), Max: new(1.0), Choices: []string{"a", ""},
}

func TestItemsComeBack(t *testing.T) {
	for _, want := range []Point{fullPoint, {ID: 1, Name: "t", Type: "double"}} {
		var got Point
		if err := got.Read(element(t, want.Build)); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%v\n%s", err, cmp.Diff(want, got))
		}
	}
	device, gotDevice := Device{3, "lna", "Front end", 65000}, Device{}
	if err := gotDevice.Read(element(t, device.Build)); err != nil || gotDevice != device {
		t.Errorf("%+v, %v", gotDevice, err)
	}
	reading, got := Reading{4, mib.StatusLow, element(t, func(b *mib.Builder) { b.Short(3) }), 0.25}, Reading{}
	if err := got.Read(element(t, reading.Build)); err != nil || !cmp.Equal(got, reading, sameBytes) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestItemsOfTheWrongShapeAreRefused(t *testing.T) {
	item := element(t, func(b *mib.Builder) { b.Byte(1) })
	for _, err := range []error{new(Point).Read(item), new(Device).Read(item), new(Reading).Read(item)} {
		if err != ErrField {
			t.Errorf("got %v", err)
		}
	}
}
