package store

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// feed appends in steps small enough for the recorder to keep up with.
func feed(l *Log, first, end int) {
	for i := first; i < end; i += 50 {
		fill(l, i, min(i+50, end))
		synctest.Wait()
	}
}

func TestPowerCutLosesAtMostTheSyncInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, dir := New(1<<20), t.TempDir()
		var mu sync.Mutex
		safe := map[string]int64{}
		r := newRecorder(l, dir, 16<<20)
		r.sync = func(f *os.File) error {
			info, _ := f.Stat()
			time.Sleep(200 * time.Millisecond) // a slow card
			mu.Lock()
			defer mu.Unlock()
			safe[filepath.Base(f.Name())] = info.Size()
			return nil
		}
		defer start(r)()
		const perStep, stepsPerSecond = 40, 10
		for step := range 70 {
			feed(l, step*perStep, (step+1)*perStep)
			time.Sleep(time.Second / stepsPerSecond)
			synctest.Wait()
			if step%3 != 0 {
				continue
			}
			// The card keeps what was synced, half of the rest, and then noise.
			card := t.TempDir()
			mu.Lock()
			for name, size := range safe {
				b, _ := os.ReadFile(filepath.Join(dir, name))
				os.WriteFile(filepath.Join(card, name), append(b[:(int(size)+len(b))/2], "FGBK\xff\x00noise"...), 0o600)
			}
			mu.Unlock()
			after := reopen(t, card)
			got := readAll(t, after)
			wantRun(t, got, 0, max(len(got), (step+2-stepsPerSecond)*perStep))
			if st := after.Stats(); st.Damaged != 0 {
				t.Fatalf("a torn end counts as damage: %+v", st)
			}
		}
	})
}

func TestIdleRecorderLeavesTheDiskAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, dir := New(0), filepath.Join(t.TempDir(), "new")
		var syncs atomic.Int32
		r := newRecorder(l, dir, MinSize)
		r.sync = func(*os.File) error { syncs.Add(1); return nil }
		defer start(r)()
		time.Sleep(time.Hour)
		if _, err := os.Stat(dir); err == nil {
			t.Error("made its folder with nothing to record")
		}
		fill(l, 0, 1)
		time.Sleep(time.Hour)
		if syncs.Load() != 1 {
			t.Errorf("%d syncs for one message", syncs.Load())
		}
	})
}

func TestSizeCapDropsTheOldest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		for run := range 2 {
			l := New(1 << 20)
			stop := start(newRecorder(l, dir, MinSize))
			feed(l, run*3000, run*3000+3000)
			stop()
		}
		var used int64
		entries, _ := os.ReadDir(dir)
		for _, e := range entries {
			info, _ := e.Info()
			used += info.Size()
		}
		l := reopen(t, dir)
		if used > MinSize || used < MinSize*8/10 || l.Stats().Bytes != used {
			t.Errorf("%d bytes on disk, %d counted, cap %d", used, l.Stats().Bytes, MinSize)
		}
		got := readAll(t, l)
		wantRun(t, got, 6000-len(got), 6000)
	})
}

func TestFullDiskIsReportedAndLiveGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, dir := New(4*MaxMessage), t.TempDir()
		var full atomic.Bool
		r := newRecorder(l, dir, 1<<30)
		r.write = func(f *os.File, b []byte, at int64) (int, error) {
			if full.Load() {
				n, _ := f.WriteAt(b[:len(b)/2], at)
				return n, syscall.ENOSPC
			}
			return f.WriteAt(b, at)
		}
		stop := start(r)
		feed(l, 0, 100)
		time.Sleep(time.Second)
		full.Store(true)
		live := l.NewReader(l.Head(), Never, everything)
		defer live.Close()
		for i := 100; i < 1000; i += 100 {
			feed(l, i, i+100)
			wantRun(t, take(t, live), i, i+100)
		}
		if err := l.Stats().Err; !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("reported %v", err)
		}
		full.Store(false)
		time.Sleep(time.Second)
		st := l.Stats()
		stop()
		got := readAll(t, reopen(t, dir))
		if st.Err != nil || st.Unrecorded == 0 || len(got) < 250 {
			t.Fatalf("after room was made: %+v, %d messages", st, len(got))
		}
		wantRun(t, got[:100], 0, 100)
		wantRun(t, got[100:], 100+int(st.Unrecorded)/messageSize, 1000)
	})
}

func TestStuckSyncDoesNotStopWriting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := New(4 * MaxMessage)
		r := newRecorder(l, t.TempDir(), 1<<30)
		r.sync = func(*os.File) error { time.Sleep(time.Minute); return nil }
		stop := start(r)
		for i := 0; i < 2000; i += 500 {
			feed(l, i, i+500)
			time.Sleep(time.Second)
		}
		stop()
		if st := l.Stats(); st.Unrecorded != 0 || st.Messages != 2000 || st.SlowestSync != time.Minute {
			t.Errorf("%+v", st)
		}
	})
}

func TestYieldLetsTheRecorderFollowABurstButNeverAwaitsAStalledDisk(t *testing.T) {
	for perWrite, complete := range map[time.Duration]bool{time.Millisecond: true, time.Hour: false} {
		synctest.Test(t, func(t *testing.T) {
			l := New(8 * MaxMessage)
			r := newRecorder(l, t.TempDir(), 1<<30)
			r.write = func(f *os.File, b []byte, at int64) (int, error) { time.Sleep(perWrite); return f.WriteAt(b, at) }
			stop, began := start(r), time.Now()
			for i := 0; i < 3200; i += 32 {
				fill(l, i, i+32)
				l.Yield()
			}
			waited := time.Since(began)
			stop()
			if st := l.Stats(); (st.Messages == 3200) != complete || !complete && waited > 10*time.Millisecond {
				t.Errorf("%v a write: waited %v, %+v", perWrite, waited, st)
			}
		})
	}
}
