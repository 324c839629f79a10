package telemetry

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

func write(t *testing.T, format string, messages ...tmns.Message) (path string) {
	var out bytes.Buffer
	w, err := NewWriter(&out, format, Options{})
	for i := 0; err == nil && i < len(messages); i++ {
		err = w.Write(Record{Message: messages[i]})
	}
	if path = filepath.Join(t.TempDir(), "out"); err != nil || w.Flush() != nil || os.WriteFile(path, out.Bytes(), 0o600) != nil {
		t.Fatal(err)
	}
	return path
}

func TestFilesReadBackAndPcapngCutsLongMessages(t *testing.T) {
	long := tmns.Message{MDID: 1, Sequence: 5, Time: 100e9, Payload: bytes.Repeat([]byte("long"), 20000)}
	for format, want := range map[string]string{"raw": "5 5:80000 6 6:0 ", "pcapng": "5 6 5:80000 7 7:0 "} {
		var joiner tmns.Reassembler
		got := ""
		for r, err := range Read(write(t, format, long, tmns.Message{MDID: 1, Sequence: 6, Time: 101e9})) {
			if err != nil {
				t.Fatal(err)
			}
			got += fmt.Sprint(r.Sequence, " ")
			if m := joiner.Add(&r.Message); m != nil {
				got += fmt.Sprint(m.Sequence, ":", len(m.Payload), " ")
			}
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", format, got, want)
		}
	}
}

func TestACutFileYieldsWhatIsWholeAndNamesThePlace(t *testing.T) {
	m := tmns.Message{MDID: 1, Payload: []byte("data")}
	path := write(t, "raw", m, m)
	os.Truncate(path, 54)
	var got []string
	for _, err := range Read(path) {
		got = append(got, fmt.Sprint(err))
	}
	if len(got) != 2 || got[0] != "<nil>" || !strings.Contains(got[1], "at byte 28: tmns: message is cut short") {
		t.Errorf("got %q", got)
	}
}
