package mib

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

func ids(r *wire.Record) (list []uint16) {
	for points := r.Points(); points.Len() > 0; {
		id, _, _ := points.Next().Point()
		list = append(list, id)
	}
	return list
}

func TestARecordHoldsOneRateAndOneAttention(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, withPoints("",
			`id = 3, name = "c", file = "f", periods = { screen = "1s", archive = "2s" }`,
			`id = 2, name = "b", period = "2s", attention = ["screen", "observing"]`,
			`id = 1, name = "a"`))
		sub := b.Subscribe(16)
		b.sample()
		var got []string
		for range 5 {
			r := next(t, sub)
			when, _ := r.Time.Time()
			got = append(got, fmt.Sprint(when.Second(), " ", r.Attention, " ", ids(r)))
		}
		slices.Sort(got)
		want := []string{"1 screen [1 3]", "2 archive [3]", "2 observing [2]", "2 screen [1 3]", "2 screen [2]"}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestMorePointsMakeMoreRecordsAndNothingIsSplit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		points := []string{`id = 0, name = "spectrum", count = 128`}
		for id := 1; id <= 300; id++ {
			points = append(points, fmt.Sprintf(`id = %d, name = "p%d"`, id, id))
		}
		b := newBench(t, withPoints("", points...))
		sub := b.Subscribe(16)
		b.sample()
		var sizes []int
		var seen []uint16
		for range 5 {
			r := next(t, sub)
			if r.Time != wire.MJDOf(time.Now()) {
				t.Errorf("record of %v at %v", r.Time, time.Now())
			}
			sizes, seen = append(sizes, len(ids(r))), append(seen, ids(r)...)
		}
		if !slices.Equal(sizes, []int{8, 89, 89, 89, 26}) || !slices.IsSorted(seen) || len(slices.Compact(seen)) != 301 {
			t.Errorf("records of %v points", sizes)
		}
	})
}

func TestTicksStayOnTheGrid(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const period = 700 * time.Millisecond
		time.Sleep(123 * time.Millisecond)
		b := newBench(t, withPoints("", `id = 1, name = "a", file = "f", period = "700ms"`))
		b.put("f", "1")
		var sent []time.Time
		b.start(func(ctx context.Context) error {
			return b.list()[0].run(ctx, output{clock: time.Now, skipped: t.Fail, send: func([]byte) {
				sent = append(sent, time.Now())
				time.Sleep(13 * time.Millisecond) // lateness that must not add up
			}})
		})
		time.Sleep(1000 * period)
		synctest.Wait()
		for i, at := range sent {
			if at.UnixNano()%int64(period) != 0 || at.Sub(sent[0]) != time.Duration(i)*period {
				t.Fatalf("record %d left at %v", i, at)
			}
		}
		if len(sent) < 999 {
			t.Errorf("%d records", len(sent))
		}
	})
}

func TestTicksFollowAClockThatSteps(t *testing.T) {
	for _, step := range []time.Duration{26*365*24*time.Hour + 300*time.Millisecond, -time.Hour - 300*time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, withPoints("", `id = 1, name = "a"`))
			var offset atomic.Int64
			clock := func() time.Time { return time.Now().Add(time.Duration(offset.Load())) }
			sub, skipped := b.Subscribe(8), 0
			b.start(func(ctx context.Context) error {
				return b.list()[0].run(ctx, output{clock: clock, send: b.subscribers.publish, skipped: func() { skipped++ }})
			})
			next(t, sub)
			synctest.Wait()
			offset.Store(int64(step))
			stepped := time.Now()
			for range 3 {
				if when, _ := next(t, sub).Time.Time(); !when.Equal(clock()) || when.Nanosecond() != 0 {
					t.Errorf("step %v: a record of %v left at %v", step, when, clock())
				}
			}
			if took := time.Since(stepped); took > 4*time.Second || skipped != 1 {
				t.Errorf("step %v: three records took %v, with %d ticks skipped", step, took, skipped)
			}
		})
	}
}

func TestAFailedOrSlowSensorMarksOnlyItselfAndDelaysNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, withPoints("",
			`id = 1, name = "good", file = "good"`,
			`id = 2, name = "real", file = "bad", alarm_high = 4`,
			`id = 3, name = "whole", file = "bad", type = "short"`,
			`id = 4, name = "slow", file = "good", read_time = "800ms"`))
		b.put("good", "1")
		b.put("bad", "5")
		sub := b.Subscribe(8)
		b.sample()
		wantNext(t, sub, "1:ok 5:high 5:ok 1:ok")

		slow := b.list()[0].point(4)
		slow.claim() // as a reading that hangs does
		os.Remove(filepath.Join(b.dir, "bad"))
		b.put("good", "2")
		wantNext(t, sub, `2:ok "NaN":failed 5:failed 1:slow`)
		if now := time.Now(); now.Second() != 2 || now.Nanosecond() != 0 {
			t.Errorf("the record left at %v", now)
		}

		slow.sampleClaimed(time.Time{})
		b.put("bad", "3")
		wantNext(t, sub, "2:ok 3:ok 3:ok 2:ok")
	})
}

func TestTotalPowerIsAnIntervalAndItsReadings(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, withPoints("", `id = 1, name = "power", type = "float", file = "f", samples = 4, alarm_high = 6`))
		sub := b.Subscribe(8)
		b.sample()
		for _, reading := range []string{"1", "2", "3", "4", "5", "junk", "7", "8"} {
			b.put("f", reading)
			time.Sleep(250 * time.Millisecond)
		}
		wantNext(t, sub, "[0.25,1,2,3,4]:ok")
		wantNext(t, sub, `[0.25,5,"NaN",7,8]:high`)
	})
}

// Both schedules of a point ask for it at once, and one may find the other's reading under way.
func TestASharedReadingIsFreshForBothPeriods(t *testing.T) {
	b := newBench(t, withPoints("", `id = 1, name = "a", file = "f", periods = { screen = "1s", archive = "1m" }`))
	b.put("f", "1")
	p := b.list()[0].points[0]
	for range 300 {
		p.claim()
		var reader sync.WaitGroup
		reader.Go(func() { p.sampleClaimed(time.Time{}) })
		var joined uint64
		for {
			claimed, reads := p.claim()
			if claimed {
				break
			}
			joined = reads
		}
		reader.Wait()
		if p.reading = false; p.reads <= joined {
			t.Fatal("a schedule that joined the reading would never see it finish")
		}
	}
}

func TestARecordNeverBearsATickLongPast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, withPoints("", `id = 1, name = "a", period = "1m"`))
		var offset atomic.Int64
		clock := func() time.Time { return time.Now().Add(time.Duration(offset.Load())) }
		sub := b.Subscribe(8)
		b.start(func(ctx context.Context) error {
			return b.list()[0].run(ctx, output{clock: clock, send: b.subscribers.publish, skipped: func() {}})
		})
		time.Sleep(50 * time.Second)
		offset.Store(int64(40 * time.Second))
		if when, _ := next(t, sub).Time.Time(); clock().Sub(when).Abs() > time.Millisecond {
			t.Errorf("a record of %v was sampled at %v", when, clock())
		}
	})
}
