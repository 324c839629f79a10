// Package table holds the string table of an EXI stream (section 7.3).
//
// Everything lives in a few flat slices that a reset only shortens, so a warm
// table allocates nothing and gives the collector no pointers to follow.
package table

import "slices"

// A List is a sequence of numbers in a Pool. The zero List is empty.
type List struct{ start, length int32 }

// Len returns the number of items.
func (l List) Len() int { return int(l.length) }

// A Pool stores many growing lists. A list has room up to the next power of two, and moves when full.
type Pool []int32

// Items returns the items of l, valid until the next Append.
func (p Pool) Items(l List) []int32 { return p[l.start : l.start+l.length] }

// Append adds v to l.
func (p *Pool) Append(l *List, v int32) {
	if n := l.length; n&(n-1) == 0 {
		start, room := len(*p), max(1, 2*int(n))
		*p = slices.Grow(*p, room)[:start+room]
		copy((*p)[start:], p.Items(*l))
		l.start = int32(start)
	}
	(*p)[l.start+l.length] = v
	l.length++
}

// extend returns lists with at least n members.
func extend(lists []List, n int) []List {
	for len(lists) < n {
		lists = append(lists, List{})
	}
	return lists
}
