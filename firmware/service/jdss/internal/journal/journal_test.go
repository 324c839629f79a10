package journal

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/fieldgate/fieldgate/stack/jdss"
)

var records = []jdss.Record{
	{Seq: 1, Packed: []byte("one")},
	{Seq: 2, Only: 7, Pending: true, Packed: []byte("two")},
	{Seq: 3, Pending: true, Packed: []byte("three")},
}

// reopen opens a journal with some content, and checks the records in it.
func reopen(t *testing.T, content []byte, want ...jdss.Record) *Journal {
	t.Helper()
	path := filepath.Join(t.TempDir(), "messages")
	if content != nil {
		os.WriteFile(path, content, 0o600)
	}
	j, got, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(j.Close)
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("from %q: %s", content, diff)
	}
	return j
}

func content(j *Journal) []byte {
	data, _ := os.ReadFile(j.path)
	return data
}

func written(t *testing.T) []byte {
	j := reopen(t, nil)
	for _, r := range records {
		if err := j.Save(r); err != nil {
			t.Fatal(err)
		}
	}
	return content(j)
}

// Users have files with these bytes: they must open in every later version.
func TestVersion1Opens(t *testing.T) {
	const file = "FGJDSSJ\x01" +
		"\xfeREC\x55\x89\x35\x65\x00\x00\x00\x03\x01\x00\x00\x00\x00\x00\x00\x00\x00\x01one" +
		"\xfeREC\x58\x02\x7f\x93\x00\x00\x00\x03\x01\x07\x00\x00\x00\x00\x00\x00\x00\x02two" +
		"\xfeREC\x4d\x8b\xf2\x52\x00\x00\x00\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x01"
	reopen(t, []byte(file), records[:2]...)
}

func TestSettleAndRewriteAreKept(t *testing.T) {
	j := reopen(t, written(t), records...)
	j.Settle(3)
	reopen(t, content(j), records[0], records[1], jdss.Record{Seq: 3, Packed: []byte("three")})
	j.Save(jdss.Record{Seq: 4, Packed: make([]byte, slack)})
	bloated := j.Bloated()
	j.Rewrite(records[1:2])
	j.Save(records[2])
	if reopen(t, content(j), records[1:]...); !bloated || j.Bloated() {
		t.Errorf("bloated %t before the rewrite, and %t after", bloated, j.Bloated())
	}
}

func TestAPowerCutLosesOnlyTheRecordBeingWritten(t *testing.T) {
	whole := written(t)
	for cut := bytes.LastIndex(whole, []byte(marker)); cut < len(whole); cut++ {
		j := reopen(t, whole[:cut], records[:2]...)
		if j.Save(records[2]); j.Damaged != 0 || !bytes.Equal(content(j), whole) {
			t.Fatalf("cut at %d: %d bytes damaged, then %q", cut, j.Damaged, content(j))
		}
	}
}

func TestDamageLosesOnlyItsRecordAndTheFileIsKept(t *testing.T) {
	data := written(t)
	data[bytes.Index(data, []byte("two"))] ^= 1
	j := reopen(t, data, records[0], records[2])
	if kept, _ := os.ReadFile(j.path + ".damaged"); j.Damaged != recordHead+3 || !bytes.Equal(kept, data) {
		t.Errorf("%d bytes damaged, and the copy is %q", j.Damaged, kept)
	}
}

func TestANewerFormatIsLeftAlone(t *testing.T) {
	j := reopen(t, nil)
	os.WriteFile(j.path, []byte(magic+"\x02future"), 0o600)
	if _, _, err := Open(j.path); err == nil || !strings.Contains(err.Error(), "format version 2") || !bytes.HasSuffix(content(j), []byte("future")) {
		t.Errorf("error %v, content %q", err, content(j))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(appendRecord([]byte(header), pendingKind, records[1]))
	f.Fuzz(func(t *testing.T, data []byte) {
		last := jdss.Record{Seq: 99, Packed: []byte("last")}
		_, end, _ := parse(data)
		got, _, _ := parse(appendRecord(bytes.Clone(data[:end]), currentKind, last))
		if len(got) == 0 || !cmp.Equal(got[len(got)-1], last) {
			t.Fatalf("a record added at %d is not read", end)
		}
	})
}
