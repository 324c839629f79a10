package tmns

import (
	"testing"

	"pgregory.net/rapid"
)

func TestSection26_5_1_SequenceAccounting(t *testing.T) {
	const top = 1<<32 - 1
	type arrival struct {
		sequence uint32
		time     Time
	}
	for name, c := range map[string]struct {
		arrivals []arrival
		last     Arrival
		want     Counts
	}{
		"wrap is no loss":        {[]arrival{{top - 1, 1}, {top, 2}, {0, 3}, {1, 4}}, InOrder, Counts{Received: 4}},
		"loss across the wrap":   {[]arrival{{top - 1, 1}, {1, 4}}, AfterGap, Counts{Received: 2, Lost: 2}},
		"long gap":               {[]arrival{{5, 1}, {100005, 2}}, AfterGap, Counts{Received: 2, Lost: 99999}},
		"late is not lost":       {[]arrival{{5, 1}, {8, 4}, {6, 2}}, Late, Counts{Received: 3, Lost: 1, Late: 1}},
		"late before the first":  {[]arrival{{5, 2}, {4, 1}}, Late, Counts{Received: 2, Late: 1}},
		"duplicate":              {[]arrival{{5, 1}, {6, 2}, {6, 2}, {5, 1}}, Duplicate, Counts{Received: 2, Duplicate: 2}},
		"duplicate of late":      {[]arrival{{5, 1}, {7, 3}, {6, 2}, {6, 2}}, Duplicate, Counts{Received: 3, Late: 1, Duplicate: 1}},
		"early restart":          {[]arrival{{0, 1}, {1, 2}, {0, 3}, {1, 4}}, InOrder, Counts{Received: 4, Restarts: 1}},
		"restart with old clock": {[]arrival{{0, 8}, {1, 9}, {0, 3}}, Restart, Counts{Received: 3, Restarts: 1}},
		"restart from far up":    {[]arrival{{3e9, 8}, {0, 9}}, Restart, Counts{Received: 2, Restarts: 1}},
		"restart, zero lost":     {[]arrival{{9000, 8}, {1, 1}, {2, 2}}, Restart, Counts{Received: 3, Restarts: 1}},
		"one very late":          {[]arrival{{9000, 8}, {7, 1}, {9001, 9}}, InOrder, Counts{Received: 3, Late: 1}},
	} {
		var tracker Tracker
		var last Arrival
		for _, a := range c.arrivals {
			last = tracker.Observe(a.sequence, a.time)
		}
		if last != c.last || tracker.Counts != c.want {
			t.Errorf("%s: arrival %d, %+v; want %d, %+v", name, last, tracker.Counts, c.last, c.want)
		}
	}
}

func TestCountsMatchAnyShuffleWithinTheWindow(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		base := rapid.SampledFrom([]uint32{0, 77777, 1<<32 - 100}).Draw(r, "base")
		steps := append([]uint32{0}, rapid.SliceOf(rapid.Uint32Range(0, SequenceWindow-1)).Draw(r, "steps")...)
		var tracker Tracker
		distinct, newest := map[uint32]bool{}, uint32(0)
		for _, n := range steps {
			tracker.Observe(base+n, Time(n))
			distinct[n], newest = true, max(newest, n)
		}
		n := uint64(len(distinct))
		if c := tracker.Counts; c.Received != n || c.Lost != uint64(newest)+1-n || c.Duplicate != uint64(len(steps))-n || c.Restarts != 0 {
			r.Fatalf("%+v", c)
		}
	})
}
