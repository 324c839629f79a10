package keep

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type folder struct {
	t   *testing.T
	dir string
}

func (f folder) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f folder) open() *Store {
	s, err := Open(filepath.Join(f.dir, "state"), filepath.Join(f.dir, "a.toml"))
	f.must(err)
	return s
}

func (f folder) write(name, text string) error {
	return Write(filepath.Join(f.dir, name), strings.NewReader(text))
}

func (f folder) content() (all string) {
	for _, name := range []string{"a.toml", "old.xml", "d/new.xml"} {
		data, _ := os.ReadFile(filepath.Join(f.dir, name))
		all += string(data) + ";"
	}
	return all
}

func settled(t *testing.T) folder {
	f := folder{t, t.TempDir()}
	f.must(f.write("a.toml", "1"))
	f.must(f.write("old.xml", "1"))
	f.must(f.open().Commit([]byte("1"), []string{"old.xml"}))
	return f
}

func TestAChangeStoppedAfterAnyStepIsOldOrNew(t *testing.T) {
	for done := range 6 {
		f := settled(t)
		s, names := f.open(), []string{"old.xml", "d/new.xml"}
		steps := []func() error{
			func() error { return s.Begin(names) },
			func() error { return f.write("old.xml", "2") },
			func() error { return f.write("d/new.xml", "2") },
			func() error { return f.write("a.toml", "2") },
			func() error { return s.Commit([]byte("2"), names) },
		}
		for _, step := range steps[:done] {
			f.must(step())
		}
		if s = f.open(); s.Pending() {
			f.must(s.Undo("cut"))
		}
		want := "1;1;;"
		if done == len(steps) {
			want = "2;2;2;"
		}
		copies, _ := os.ReadDir(filepath.Join(s.dir, copiesFolder))
		if good, err := s.Good(); f.content() != want || string(good) != want[:1] || len(copies) != 1 {
			t.Errorf("after %d steps: %q, last good %q (%v), %d copies", done, f.content(), good, err, len(copies))
		}
	}
}

func TestAStartOnTheSameConfigWritesNothing(t *testing.T) {
	f := settled(t)
	record := filepath.Join(f.open().dir, recordName)
	before, _ := os.Stat(record)
	f.must(f.open().Commit([]byte("1"), []string{"old.xml"}))
	if after, _ := os.Stat(record); !os.SameFile(before, after) {
		t.Error("the record was written again")
	}
}

func TestOnlyFilesThatAChangeAddedAreDeleted(t *testing.T) {
	f := settled(t)
	s := f.open()
	f.must(s.Begin([]string{"old.xml", "d/new.xml"}))
	f.must(f.write("d/new.xml", "2"))
	f.must(s.Commit([]byte("1"), nil))
	if f.content() != "1;1;;" {
		t.Error(f.content())
	}
}

func TestDamageIsNeverTakenForAConfig(t *testing.T) {
	s := settled(t).open()
	os.WriteFile(s.copyOf(*s.record.Good[s.Name()]), []byte("7"), 0o600)
	if _, err := s.Good(); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
	if other, _ := Open(filepath.Dir(s.dir), s.Path("b.toml")); other.record.Good != nil {
		t.Error("another config got this one's record")
	}
	for _, text := range []string{"{", `{"version":2}`} {
		os.WriteFile(filepath.Join(s.dir, recordName), []byte(text), 0o600)
		if empty, err := Open(filepath.Dir(s.dir), s.record.Config); err == nil || empty.Pending() {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestWriteKeepsALinkAndAMode(t *testing.T) {
	f := settled(t)
	f.must(os.Chmod(filepath.Join(f.dir, "old.xml"), 0o640))
	if err := os.Symlink("old.xml", filepath.Join(f.dir, "link")); err != nil {
		t.Skip(err)
	}
	f.must(f.write("link", "2"))
	if info, _ := os.Stat(filepath.Join(f.dir, "old.xml")); f.content() != "1;2;;" || info.Mode().Perm() != 0o640 {
		t.Errorf("%q, %v", f.content(), info.Mode())
	}
}
