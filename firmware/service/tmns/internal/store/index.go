package store

import (
	"slices"
	"sort"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// stride is how much of a segment file shares one set of extents, and so
	// about how much a search has to read.
	stride = 512 << 10
	// maxExtents ends a segment early, to bound the index of the open one.
	maxExtents = 1 << 15
)

// A Window is the times from First to Last, both included.
type Window struct{ First, Last tmns.Time }

// The empty window, and the one that holds every time.
var (
	Nothing = Window{tmns.MaxTime, -1}
	Always  = Window{0, tmns.MaxTime}
)

// Empty reports whether w holds no time.
func (w Window) Empty() bool { return w.First > w.Last }

// Contains reports whether t lies in w.
func (w Window) Contains(t tmns.Time) bool { return w.First <= t && t <= w.Last }

// Join returns the least window that covers both.
func (w Window) Join(o Window) Window { return Window{min(w.First, o.First), max(w.Last, o.Last)} }

func (w Window) meets(o Window) bool { return max(w.First, o.First) <= min(w.Last, o.Last) }

// An extent says where one MDID's messages lie in part of a segment, and when.
// Each MDID has its own, since sources' clocks need not agree.
type extent struct {
	mdid uint32
	region
	after uint32 // the position after its last block
	Window
}

// An index finds messages in one segment.
type index struct {
	messages uint32
	summary  []extent // one for each MDID over the whole segment, by MDID
	extents  []extent // stride after stride, each by MDID; nil once they are in the index file

	strideFirst int    // in extents
	strideStart uint32 // in the file
}

// add notes a block, and reports whether it held whole messages.
func (x *index) add(b block) bool {
	if b.start-x.strideStart >= stride {
		x.strideFirst, x.strideStart = len(x.extents), b.start
	}
	return eachHeader(b.messages, func(mdid uint32, t tmns.Time) {
		x.messages++
		x.summary = note(x.summary, 0, mdid, t, &b)
		x.extents = note(x.extents, x.strideFirst, mdid, t, &b)
	})
}

// note widens the extent of mdid in list[from:], or inserts one.
func note(list []extent, from int, mdid uint32, t tmns.Time, b *block) []extent {
	i, end := from, len(list)
	for i < end {
		if middle := (i + end) / 2; list[middle].mdid < mdid {
			i = middle + 1
		} else {
			end = middle
		}
	}
	if i == len(list) || list[i].mdid != mdid {
		list = slices.Insert(list, i, extent{mdid: mdid, region: region{start: b.start}, Window: Nothing})
	}
	e := &list[i]
	e.end, e.after, e.Window = b.end, b.position+uint32(len(b.messages)), e.Join(Window{t, t})
	return list
}

// merge sorts regions and joins those that touch.
func merge(regions []region) []region {
	sort.Slice(regions, func(i, j int) bool { return regions[i].start < regions[j].start })
	out := regions[:0]
	for _, r := range regions {
		if last := len(out) - 1; last >= 0 && r.start <= out[last].end {
			out[last].end = max(out[last].end, r.end)
		} else {
			out = append(out, r)
		}
	}
	return out
}
