package store

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func change(t *testing.T, path string, edit func([]byte) []byte) (before []byte) {
	t.Helper()
	before, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, edit(slices.Clone(before)), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return before
}

func TestIndexIsBuiltAgain(t *testing.T) {
	dir := record(t, 2500)
	path := filepath.Join(dir, "0000000002.idx")
	for name, edit := range map[string]func([]byte) []byte{
		"empty":   func([]byte) []byte { return nil },
		"summary": func(b []byte) []byte { b[indexHeaderSize+20]++; return b },
		"extents": func(b []byte) []byte { b[len(b)-2]++; return b },
		"cut":     func(b []byte) []byte { return b[:len(b)-1] },
	} {
		before := change(t, path, edit)
		wantRun(t, readAll(t, reopen(t, dir)), 0, 2500)
		if after, _ := os.ReadFile(path); !bytes.Equal(after, before) {
			t.Errorf("%s: the index was not restored", name)
		}
	}
}

func TestDamageCostsOneBlock(t *testing.T) {
	dir := record(t, 500)
	change(t, segmentPath(dir, 1), func(b []byte) []byte { b[0], b[100000] = 0, 1; return b })
	for range 2 { // with the index, then without
		l := reopen(t, dir)
		got := readAll(t, l)
		wantRun(t, got[:65], 0, 65)
		wantRun(t, got[65:], 130, 500)
		if l.Stats().Damaged != 1 {
			t.Errorf("%+v", l.Stats())
		}
		os.Remove(filepath.Join(dir, "0000000001.idx"))
	}
}

func TestNewerFormatIsLeftAlone(t *testing.T) {
	dir := record(t, 10)
	change(t, segmentPath(dir, 1), func(b []byte) []byte { b[9] = 2; return b })
	l := reopen(t, dir)
	fill(l, 10, 20)
	start(newRecorder(l, dir, MinSize))()
	if st := l.Stats(); len(st.Foreign) != 1 || !strings.Contains(st.Foreign[0], "format version 2") || st.Err != nil {
		t.Errorf("%+v", st)
	}
	change(t, segmentPath(dir, 1), func(b []byte) []byte { b[9] = 1; return b })
	wantRun(t, readAll(t, reopen(t, dir)), 0, 20)
}

// Recordings outlive builds, so these bytes may never change.
func TestFormatVersion1(t *testing.T) {
	const segment = "FGTMNSEG\x00\x01\x00\x00\x00\x00\x00\x00" + "FGBK\x7a\x12\x4b\x9a\x00\x00\x00\x00\x00\x00\x00\x18" +
		"\x10\x00\x00\x00\x00\x00\x00\x07\x00\x00\x00\x09\x00\x00\x00\x18\x00\x00\x00\x01\x00\x00\x00\x02"
	l, dir := New(0), t.TempDir()
	l.Append([]byte(segment[32:]))
	start(newRecorder(l, dir, MinSize))()
	if got, _ := os.ReadFile(segmentPath(dir, 1)); string(got) != segment {
		t.Errorf("wrote %q", got)
	}
}

func FuzzLoad(f *testing.F) {
	dir := record(f, 2)
	segment, _ := os.ReadFile(segmentPath(dir, 1))
	index, _ := os.ReadFile(filepath.Join(dir, "0000000001.idx"))
	f.Add(segment, index)
	f.Fuzz(func(t *testing.T, segment, index []byte) {
		os.WriteFile(segmentPath(dir, 1), segment, 0o600)
		os.WriteFile(filepath.Join(dir, "0000000001.idx"), index, 0o600)
		l := New(0)
		l.Load(dir, false)
		l.Latest(func(uint32) bool { return true }, 5)
		if got := readAll(t, l); len(got) > 2 {
			t.Fatalf("made up messages: %v", got)
		}
	})
}
