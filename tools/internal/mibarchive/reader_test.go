package mibarchive

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

var noon = time.Date(2026, 12, 18, 12, 0, 0, 0, time.UTC)

// record returns a record that its device ID tells from the others.
func record(device uint16, when mib.MJD) *monitor.Heard {
	b := mib.NewBuilder(nil)
	b.BeginRecord(mib.Header{Attention: mib.Archive, Device: device, Time: when})
	b.BeginPoint(1, 0)
	b.Double(1.1)
	b.End()
	b.End()
	wire, _ := b.Finish()
	h := new(monitor.Heard)
	h.Decode(wire)
	return h
}

func after(d time.Duration) mib.MJD { return mib.MJDOf(noon.Add(d)) }

func store(t *testing.T, dir string, records ...*monitor.Heard) {
	t.Helper()
	w, err := Create(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range records {
		err = errors.Join(err, w.Put(h))
	}
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
}

type result struct {
	devices []uint16
	names   []string
	wire    []byte
	damage  []error
}

func (r *result) Put(h *monitor.Heard) error {
	r.devices, r.names, r.wire = append(r.devices, h.Device), append(r.names, h.Description.DeviceName()), append(r.wire, h.Bytes()...)
	return nil
}

func (*result) Flush() error { return nil }

func read(t *testing.T, dir string, q Query) (r result) {
	t.Helper()
	q.Damage = func(err error) { r.damage = append(r.damage, err) }
	if err := Read(t.Context(), dir, q, &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestReadByTime(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a [b]")
	store(t, dir, record(4, after(13*time.Hour)), record(9, 1e300), record(1, after(-time.Microsecond)), record(2, after(0)), record(3, after(time.Minute)))
	for _, c := range []struct {
		Query
		want []uint16
	}{
		{Query{}, []uint16{1, 2, 3, 4, 9}},
		{Query{Since: noon}, []uint16{2, 3, 4}},
		{Query{Until: noon}, []uint16{1}},
		{Query{Since: noon.Add(time.Second), Until: noon.Add(13 * time.Hour)}, []uint16{3}},
		{Query{Filter: monitor.Filter{Devices: []uint16{4}}}, []uint16{4}},
	} {
		if got := read(t, dir, c.Query); !slices.Equal(got.devices, c.want) || got.damage != nil {
			t.Errorf("%v to %v: %v, %v; want %v", c.Since, c.Until, got.devices, got.damage, c.want)
		}
	}
}

// A power cut leaves a prefix of the file, or on some file systems a prefix and zeros.
func TestEveryCutLosesOnlyWhatItCut(t *testing.T) {
	dir := t.TempDir()
	first, second, later := record(1, after(0)), record(2, after(0)), record(3, after(0))
	store(t, dir, first, second)
	path := hourPath(dir, after(0))
	whole, _ := os.ReadFile(path)
	boundary := len(whole) - len(second.Bytes()) - crcSize
	for cut := range whole {
		for _, zeros := range []int{0, len(whole) - cut} {
			os.WriteFile(path, slices.Concat(whole[:cut], make([]byte, zeros)), 0o600)
			store(t, dir, later)
			want := later.Bytes()
			if cut >= boundary {
				want = slices.Concat(first.Bytes(), want)
			}
			clean := zeros == 0 && (cut == 0 || cut == len(header) || cut == boundary)
			if got := read(t, dir, Query{}); !bytes.Equal(got.wire, want) || (len(got.damage) == 0) != clean {
				t.Fatalf("cut at %d with %d zeros: devices %v, damage %v", cut, zeros, got.devices, got.damage)
			}
		}
	}
}

func TestOtherFoldersAndLaterVersionsAreRefused(t *testing.T) {
	dir := t.TempDir()
	if err := Read(t.Context(), dir, Query{}, new(result)); err == nil || !strings.Contains(err.Error(), "not a MIB archive") {
		t.Error(err)
	}
	store(t, dir, record(1, after(0)))
	os.WriteFile(hourPath(dir, after(0)), []byte(magic+"\x00\x02"), 0o600)
	w, _ := Create(dir)
	for _, err := range []error{Read(t.Context(), dir, Query{}, new(result)), w.Put(record(1, after(0)))} {
		if err == nil || !strings.Contains(err.Error(), "version 2") {
			t.Error(err)
		}
	}
}

func FuzzDamage(f *testing.F) {
	f.Add(appendFrame(nil, record(1, 0).Bytes())[:30])
	f.Fuzz(func(t *testing.T, junk []byte) {
		dir, last := t.TempDir(), record(2, 1e300).Bytes()
		os.WriteFile(filepath.Join(dir, undated), appendFrame(append([]byte(header), junk...), last), 0o600)
		if got := read(t, dir, Query{}); !bytes.HasSuffix(got.wire, last) {
			t.Errorf("the record after the junk is lost: %v", got.damage)
		}
	})
}
