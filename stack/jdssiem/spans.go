package jdssiem

import (
	"iter"
	"slices"
)

// maxSpans bounds a spans. It is above what the holes in one repair window need.
const maxSpans = MaxWindow

// A span is a run of SPNs, both ends included.
type span struct{ first, last int64 }

// spans is a set of SPNs as sorted runs, so its size does not depend on their values.
type spans []span

func (s spans) has(spn int64) bool {
	return slices.ContainsFunc(s, func(r span) bool { return r.first <= spn && spn <= r.last })
}

// add puts a run in the set. When the set is full it forgets its second run:
// forgetting is safe, since at worst a message is asked for again.
func (s *spans) add(r span) {
	list := *s
	from := 0
	for from < len(list) && list[from].last+1 < r.first {
		from++
	}
	to := from
	for ; to < len(list) && list[to].first <= r.last+1; to++ {
		r = span{min(r.first, list[to].first), max(r.last, list[to].last)}
	}
	if list = slices.Replace(list, from, to, r); len(list) > maxSpans {
		list = slices.Delete(list, 1, 2)
	}
	*s = list
}

// gaps yields the runs within bounds that are not in the set.
func (s spans) gaps(bounds span) iter.Seq[span] {
	return func(yield func(span) bool) {
		next := bounds.first
		for _, r := range s {
			if r.first > bounds.last {
				break
			}
			if r.first > next && !yield(span{next, r.first - 1}) {
				return
			}
			next = max(next, r.last+1)
		}
		if next <= bounds.last {
			yield(span{next, bounds.last})
		}
	}
}

// lacking returns how many SPNs within bounds are not in the set.
func (s spans) lacking(bounds span) (n int64) {
	for gap := range s.gaps(bounds) {
		n += gap.last - gap.first + 1
	}
	return n
}
