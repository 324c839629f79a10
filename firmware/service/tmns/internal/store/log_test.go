package store

import (
	"context"
	"flag"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "7")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

const messageSize = 1000

func everything(uint32) Window { return Always }

func wire(mdid, sequence uint32, t tmns.Time) []byte {
	m := tmns.Message{MDID: mdid, Sequence: sequence, Time: t, Payload: make([]byte, messageSize-tmns.HeaderSize)}
	b, _ := m.Append(nil)
	return b
}

// fill appends messages numbered from first up to end, a millisecond apart.
func fill(l *Log, first, end int) {
	for i := first; i < end; i++ {
		l.Append(wire(uint32(i%3), uint32(i), tmns.Time(i)*1e6))
	}
	l.Wake()
}

// take reads until r has nothing more, and returns the matching sequence numbers.
func take(t testing.TB, r *Reader) (numbers []int) {
	for {
		run, _, _ := r.Next()
		if len(run) == 0 {
			return numbers
		}
		for m := new(tmns.Message); len(run) > 0; run = run[m.Len():] {
			if err := m.Decode(run); err != nil {
				t.Fatal(err)
			}
			if r.filter(m.MDID).Contains(m.Time) {
				numbers = append(numbers, int(m.Sequence))
			}
		}
	}
}

func readAll(t testing.TB, l *Log) []int {
	r := l.NewReader(Oldest, Never, everything)
	defer r.Close()
	return take(t, r)
}

func reopen(t testing.TB, dir string) *Log {
	l := New(0)
	if err := l.Load(dir, true); err != nil {
		t.Fatal(err)
	}
	return l
}

func wantRun(t testing.TB, got []int, first, end int) {
	t.Helper()
	for i, n := range got {
		if n != first+i {
			t.Fatalf("message %d is number %d, want %d", i, n, first+i)
		}
	}
	if len(got) != end-first {
		t.Fatalf("%d messages from number %d, want %d", len(got), first, end-first)
	}
}

// newRecorder returns a recorder that skips syncing, which no reader can tell.
func newRecorder(l *Log, dir string, size int64) *Recorder {
	return &Recorder{
		Log: l, Dir: dir, MaxSize: size, SyncInterval: time.Second,
		write: (*os.File).WriteAt, sync: func(*os.File) error { return nil },
	}
}

func start(r *Recorder) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() { r.Run(ctx); close(done) }()
	return func() { cancel(); <-done }
}

// record stores n messages in a new folder, in segments of about 1 MiB.
func record(t testing.TB, n int) string {
	l, dir := New(2*n*messageSize), t.TempDir()
	fill(l, 0, n)
	start(newRecorder(l, dir, 16<<20))()
	return dir
}

func TestReaderThatFallsOutOfAnUnrecordedRingCountsAGap(t *testing.T) {
	l := New(2 * MaxMessage)
	r := l.NewReader(l.Head(), Never, everything)
	defer r.Close()
	fill(l, 0, 10)
	<-r.More()
	wantRun(t, take(t, r), 0, 10)
	fill(l, 10, 1000)
	got := take(t, r)
	if r.Gaps != 1 || len(got) < 65 || len(got) > 130 || got[len(got)-1] != 999 || !slices.IsSorted(got) {
		t.Errorf("%d gaps, %d messages", r.Gaps, len(got))
	}
}

func TestTheRingGrowsOnlyForWhatIsNotRecorded(t *testing.T) {
	const most = 64
	l := New(most * MaxMessage)
	r := newRecorder(l, t.TempDir(), 64<<20)
	synctest.Test(t, func(t *testing.T) {
		l.recorder = make(chan struct{}, 1) // in virtual time
		defer start(r)()
		for i := 0; i < 6000; i += 100 {
			fill(l, i, i+100)
			synctest.Wait()
		}
	})
	if len(l.ring) != leastChunks {
		t.Errorf("%d chunks behind a recorder that keeps up", len(l.ring))
	}
	l.recorder = nil
	fill(l, 6000, 10000)
	if len(l.ring) < most-2 {
		t.Errorf("%d chunks behind a recorder that has stopped", len(l.ring))
	}
	wantRun(t, readAll(t, l), 0, 10000)
}

func TestLiveLoopDoesNotAllocate(t *testing.T) {
	l, message := New(4*MaxMessage), wire(1, 0, 0)
	fill(l, 0, 300)
	r := l.NewReader(l.Head(), Never, everything)
	defer r.Close()
	allocs := testing.AllocsPerRun(1000, func() {
		l.Append(message)
		l.Wake()
		if run, _, _ := r.Next(); len(run) != len(message) {
			t.Fatalf("read %d bytes", len(run))
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations a message", allocs)
	}
}
