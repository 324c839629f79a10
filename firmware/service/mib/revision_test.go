package mib

import (
	"os"
	"path/filepath"
	"testing"
)

func TestRevisionChangesWithTheDescriptionsAndOnlyWithThem(t *testing.T) {
	revision := func(points ...string) uint16 { return newBench(t, withPoints("", points...)).list()[0].revision }
	const a, b = `id = 1, name = "a"`, `id = 2, name = "b"`
	base := revision(a, b)
	if got := revision(b, a+`, file = "elsewhere", scale = 2`); got != base {
		t.Errorf("the same descriptions have revisions %d and %d", base, got)
	}
	for _, changed := range []string{
		`id = 3, name = "a"`, `id = 1, name = "c"`, a + `, unit = "V"`, a + `, type = "float"`, a + `, description = "d"`,
		a + `, count = 2`, a + `, period = "2s"`, a + `, attention = "archive"`, a + `, alarm_low = 0`,
		a + `, file = "f", writable = true, min = 0, max = 1`,
	} {
		if revision(changed, b) == base {
			t.Errorf("%s keeps the revision", changed)
		}
	}
}

func TestDigestsThatCollideGetDifferentRevisionsAcrossRestarts(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state", "revisions")
	for _, step := range []struct {
		digest uint64
		want   uint16
	}{{0xffff<<48 | 1, 0xffff}, {0xffff<<48 | 2, 0}, {0xffff<<48 | 1, 0xffff}, {0xffff<<48 | 2, 0}} {
		r := revisions{path: path}
		if err := r.load(); err != nil {
			t.Fatal(err)
		}
		if got := r.choose(3, step.digest); got != step.want || r.save() != nil {
			t.Errorf("digest %x has revision %d, want %d", step.digest, got, step.want)
		}
	}
	if text, _ := os.ReadFile(path); len(text) != len(revisionsHeader)+2*revisionSize {
		t.Errorf("the file has %d bytes", len(text))
	}
}

func TestANewerFileIsKeptAndADamagedOneReplaced(t *testing.T) {
	for content, kept := range map[string]bool{revisionsMagic + "\x02": true, revisionsHeader + "cut": false, "": false} {
		r := revisions{path: filepath.Join(t.TempDir(), "revisions")}
		os.WriteFile(r.path, []byte(content), 0o600)
		if r.load() == nil {
			t.Errorf("%q is not reported", content)
		}
		r.choose(1, 1)
		r.save()
		if text, _ := os.ReadFile(r.path); (string(text) == content) != kept {
			t.Errorf("%q became %q", content, text)
		}
	}
}
