package store

import (
	"maps"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

func TestPastFlowsIntoLiveHoweverFarAReaderFallsBehind(t *testing.T) {
	dir := record(t, 1500)
	synctest.Test(t, func(t *testing.T) {
		l := New(3 * MaxMessage)
		l.Load(dir, true)
		defer start(newRecorder(l, dir, 16<<20))()
		r := l.NewReader(Oldest, Never, everything)
		defer r.Close()
		got, next := take(t, r), 1500
		for _, burst := range []int{1, 7, 2000, 3, 150, 700, 64, 1} {
			feed(l, next, next+burst)
			next += burst
			time.Sleep(300 * time.Millisecond)
			got = append(got, take(t, r)...)
		}
		wantRun(t, got, 0, next)
		if r.Gaps != 0 {
			t.Errorf("%d gaps", r.Gaps)
		}
	})
}

func TestReaderKeepsToItsPositions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := New(2 * MaxMessage)
		defer start(newRecorder(l, t.TempDir(), 16<<20))()
		feed(l, 0, 777)
		from := l.Head()
		feed(l, 777, 1234)
		limit := l.Head()
		feed(l, 1234, 2000)
		r := l.NewReader(from, limit, everything)
		defer r.Close()
		wantRun(t, take(t, r), 777, 1234)
	})
}

// The sources' clocks disagree by years, and one of them is set back twice.
func TestSearchesAgreeWithAFullScan(t *testing.T) {
	const n = 4000
	mdidOf := func(i int) uint32 { return uint32(min(i%5, 2) + i/3900*3) }
	timeOf := func(i int) tmns.Time {
		return tmns.Time([]int{i, 1e9 + i, i % 1500}[mdidOf(i)%3]) * 10
	}
	written, dir := New(8<<20), t.TempDir()
	for i := range n - 50 {
		written.Append(wire(mdidOf(i), uint32(i), timeOf(i)))
	}
	start(newRecorder(written, dir, 24<<20))()
	l := reopen(t, dir)
	for i := n - 50; i < n; i++ {
		l.Append(wire(mdidOf(i), uint32(i), timeOf(i)))
	}
	if w := l.Times()[1]; w != (Window{timeOf(1), timeOf(3896)}) {
		t.Errorf("times of MDID 1: %v", w)
	}
	rapid.Check(t, func(rt *rapid.T) {
		first := timeOf(rapid.IntRange(0, n).Draw(rt, "near")) + tmns.Time(rapid.IntRange(-1, 1).Draw(rt, "nudge"))
		w := Window{first, first + tmns.Time(rapid.IntRange(0, 9000).Draw(rt, "length"))}
		mask := rapid.IntRange(1, 63).Draw(rt, "MDIDs")
		want := func(mdid uint32) bool { return mask>>mdid&1 == 1 }
		var inWindow []int
		latest := map[uint32]tmns.Time{}
		for i := range n {
			if mdid, at := mdidOf(i), timeOf(i); want(mdid) {
				if w.Contains(at) {
					inWindow = append(inWindow, i)
				}
				if at <= first {
					latest[mdid] = max(latest[mdid], at)
				}
			}
		}
		r := l.NewReader(Oldest, Never, func(mdid uint32) Window { return map[bool]Window{true: w, false: Nothing}[want(mdid)] })
		defer r.Close()
		if got := take(t, r); !slices.Equal(got, inWindow) {
			rt.Fatalf("read %v, want %v", got, inWindow)
		}
		if got := l.Latest(want, first); !maps.Equal(got, latest) {
			rt.Fatalf("latest %v, want %v", got, latest)
		}
	})
}

func TestNarrowRangeReadsLittle(t *testing.T) {
	r := reopen(t, record(t, 8000)).NewReader(Oldest, Never, func(uint32) Window { return Window{4000e6, 4001e6} })
	defer r.Close()
	read := 0
	for run, _, _ := r.Next(); len(run) > 0; run, _, _ = r.Next() {
		read += len(run)
	}
	if read == 0 || read > 2*stride+2*MaxMessage {
		t.Errorf("read %d bytes of 8 MB for two messages", read)
	}
}
