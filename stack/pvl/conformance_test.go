package pvl

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// readBeyondStrict lists the labels that a strict parser refuses and this one reads.
var readBeyondStrict = map[string]string{
	"isis_naif.txt":           "a plus sign inside an unquoted string",
	"pds3/based_integer1.lbl": "a sign after the radix",
	"pds3/dates.lbl":          "time zone offsets",
}

func TestConformanceLabels(t *testing.T) {
	root := os.Getenv("FIELDGATE_CONFORMANCE")
	if root == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	read := func(name string) []byte {
		b, err := os.ReadFile(filepath.Join(root, "pvl", name))
		if err != nil {
			t.Fatal(err)
		}
		return b
	}
	rows := strings.Split(strings.TrimSpace(string(read("verdicts.tsv"))), "\n")[1:]
	if len(rows) == 0 {
		t.Fatal("no labels")
	}
	for _, row := range rows {
		cells := strings.Split(row, "\t")
		name, want := cells[0], cells[1] == "ok" || readBeyondStrict[cells[0]] != ""
		m, err := Parse(read(name))
		if (err == nil) != want {
			t.Errorf("%s: error %v, want readable = %v", name, err, want)
		}
		text, err := m.Append(nil)
		if again, _ := Parse(text); err != nil || !cmp.Equal(m, again) {
			t.Errorf("%s does not survive rewriting: %v", name, err)
		}
	}
}
