package table

import (
	"bytes"
	"math"
	"strconv"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
)

func TestDictResetsToWhatWasKept(t *testing.T) {
	var d Dict
	kept := d.Add(1, []byte("kept"))
	d.Keep()
	for range 2 {
		for i := range 500 {
			text := []byte(strconv.Itoa(i / 2))
			if d.Find(int32(i%2), text) != None {
				t.Fatalf("%s is there before it is added", text)
			}
			if id := d.Add(int32(i%2), text); d.Find(int32(i%2), text) != id || d.Partition(d.Part(id))[d.Compact(id)] != id {
				t.Fatalf("%s is not where it was put", text)
			}
		}
		if d.Reset(); d.Find(1, []byte("kept")) != kept || len(d.Partition(1)) != 1 || len(d.Partition(0)) != 0 {
			t.Fatal("Reset did not return to the kept entry")
		}
	}
}

func TestSection733_AFullPartitionReplacesItsOldestValue(t *testing.T) {
	steps := []struct {
		name int32
		text string
		want string
	}{
		{0, "a", "\x03a"}, {0, "b", "\x03b"}, {0, "a", "\x00\x00"}, {1, "b", "\x01\x01"}, {0, "", "\x02"}, {0, "", "\x02"},
		{1, "c", "\x03c"}, {0, "c", "\x01\x00"}, {0, "b", "\x00\x01"}, {0, "a", "\x03a"}, {0, "a", "\x00\x02"},
	}
	var writer, reader Values
	writer.Reset(math.MaxInt32, 2)
	reader.Reset(math.MaxInt32, 2)
	var r bitio.Reader
	for i, s := range steps {
		w := bitio.Writer{Aligned: true}
		writer.Write(&w, s.name, []byte(s.text), nil)
		r.Reset(w.Buf)
		r.Align()
		if got := reader.Bytes(reader.Read(&r, s.name, nil)); !bytes.Equal(w.Buf, []byte(s.want)) || string(got) != s.text {
			t.Fatalf("step %d: wrote %q, read %q", i, w.Buf, got)
		}
	}
	r.Reset([]byte{0, 0})
	if reader.Read(&r, 0, nil); r.Problem == "" {
		t.Error("a replaced value could still be named")
	}
}
