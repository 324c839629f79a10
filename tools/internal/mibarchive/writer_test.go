package mibarchive

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

func TestMoreHoursThanOpenFiles(t *testing.T) {
	var records []*monitor.Heard
	for hour := range maxOpen + 2 {
		records = append(records, record(uint16(hour), after(time.Duration(hour)*time.Hour)))
	}
	dir := t.TempDir()
	store(t, dir, append(records, records[0])...)
	if got := read(t, dir, Query{}); len(got.devices) != maxOpen+3 || !slices.IsSorted(got.devices) {
		t.Errorf("devices %v", got.devices)
	}
}

func TestDescriptionsAreKeptBesideTheRecords(t *testing.T) {
	dir, named := t.TempDir(), record(1, after(0))
	named.Description = &monitor.Description{Device: port.Device{ID: 1, Name: "lna"}}
	store(t, dir, record(1, after(0)), named, record(2, after(0)))
	if got := read(t, dir, Query{}); !slices.Equal(got.names, []string{"lna", "lna", ""}) {
		t.Errorf("names %q", got.names)
	}
	os.WriteFile(descriptionPath(dir, named.Description.Key()), []byte(`{"version":2}`), 0o600)
	if got := read(t, dir, Query{}); len(got.devices) != 3 || len(got.damage) != 1 {
		t.Errorf("with a description of a later version: %+v", got)
	}
}
