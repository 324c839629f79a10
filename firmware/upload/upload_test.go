package upload

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
)

// connect starts a node's end afresh, as a reboot does.
func connect(t *testing.T, s Store) *control.Client {
	var m control.Mux
	s.Calls(&m)
	near, far := net.Pipe()
	go m.ServeConn(t.Context(), far)
	return control.NewClient(near)
}

// sample is half noise and half text, so that chunks go both plain and deflated.
func sample(size int) (File, *bytes.Reader) {
	data := bytes.Repeat([]byte("a"), size)
	rand.NewChaCha8([32]byte{}).Read(data[:size/2])
	r := bytes.NewReader(data)
	f, _ := Describe(r, r.Size())
	return f, r
}

func requireHeld(t *testing.T, s Store, want File) {
	t.Helper()
	f, err := s.Open(want.Sum)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if got, _ := SumOf(f); got != want.Sum {
		t.Errorf("the node holds %v", got)
	}
}

func TestFilesArriveWhole(t *testing.T) {
	s := In(t.TempDir())
	for _, size := range []int{0, 1, minChunk, minChunk + 1, 3 << 20} {
		f, r := sample(size)
		if err := Send(t.Context(), connect(t, s), f, r, func(int64) {}); err != nil {
			t.Fatal(err)
		}
		requireHeld(t, s, f)
		s.Remove(f.Sum)
		if _, err := s.Open(f.Sum); err == nil {
			t.Error("a removed file opens")
		}
	}
}

// interrupt sends until the node has at least until bytes, and returns where it began and ended.
func interrupt(t *testing.T, s Store, f File, r io.ReaderAt, until int64) (first, last int64, err error) {
	c := connect(t, s)
	first = -1
	err = Send(t.Context(), c, f, r, func(held int64) {
		if last = held; first < 0 {
			first = held
		}
		if held >= until {
			c.Close()
		}
	})
	return first, last, err
}

func TestATransferGoesOnWhereItStopped(t *testing.T) {
	s := In(t.TempDir())
	f, r := sample(1 << 20)
	_, stopped, err := interrupt(t, s, f, r, 300_000)
	if _, notOpen := s.Open(f.Sum); err == nil || notOpen == nil {
		t.Fatal("half a file passed for the whole")
	}
	if resumed, _, err := interrupt(t, s, f, r, MaxSize); err != nil || resumed != stopped {
		t.Fatalf("stopped at %d and resumed at %d: %v", stopped, resumed, err)
	}
	requireHeld(t, s, f)
}

func TestAPartDamagedOnDiskIsSentAgain(t *testing.T) {
	s := In(t.TempDir())
	f, r := sample(100_000)
	_, stopped, _ := interrupt(t, s, f, r, 10_000)
	os.WriteFile(s.partial(f.Sum), make([]byte, stopped), 0o600)
	if _, _, err := interrupt(t, s, f, r, MaxSize); err != nil {
		t.Fatal(err)
	}
	requireHeld(t, s, f)
}

func TestAFileThatChangesIsNeverAccepted(t *testing.T) {
	s := In(t.TempDir())
	f, _ := sample(5000)
	_, _, err := interrupt(t, s, f, bytes.NewReader(make([]byte, 5000)), MaxSize)
	if _, notOpen := s.Open(f.Sum); err == nil || !strings.Contains(err.Error(), "damaged twice") || notOpen == nil {
		t.Errorf("got %v", err)
	}
}

func TestBadChunksChangeNothing(t *testing.T) {
	r := &receiver{Store: In(t.TempDir())}
	f := File{Sum{1}, 1 << 20}
	r.begin(t.Context(), f)
	for name, c := range map[string]Chunk{
		"too long":      {File: f, Data: make([]byte, MaxChunk+1)},
		"inflates far":  {File: f, Data: new(sender).deflate(make([]byte, 1<<20)), Deflated: true},
		"not deflated":  {File: f, Data: []byte{0xff}, Deflated: true},
		"past the end":  {File: f, Offset: f.Size, Data: []byte{1}},
		"negative":      {File: f, Offset: -1},
		"not begun":     {File: File{Sum{2}, 1}, Data: []byte{1}},
		"file too long": {File: File{f.Sum, MaxSize + 1}, Data: []byte{1}},
	} {
		if _, err := r.write(t.Context(), c); !errors.As(err, new(*control.Error)) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if p, err := r.write(t.Context(), Chunk{File: f, Offset: 7, Data: []byte{1}}); err != nil || p.Offset != 0 {
		t.Errorf("a chunk after a gap gave %+v, %v", p, err)
	}
}

func TestTheOldestFilesGiveWay(t *testing.T) {
	r := &receiver{Store: In(t.TempDir())}
	for i := range byte(3) {
		f := File{Sum{i}, MaxSize / 2}
		if _, err := r.begin(context.Background(), f); err != nil {
			t.Fatal(err)
		}
		os.Truncate(r.partial(f.Sum), f.Size)
		os.Chtimes(r.partial(f.Sum), time.Time{}, time.Unix(int64(i)+1, 0))
	}
	for i, want := range []bool{false, true, true} {
		if _, found := r.progress(File{Sum{byte(i)}, MaxSize}); found != want {
			t.Errorf("file %d is kept: %v", i, found)
		}
	}
}
