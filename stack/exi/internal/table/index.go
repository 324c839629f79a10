package table

import (
	"hash/maphash"
	"slices"
)

// None is the result of a lookup that finds nothing.
const None = -1

var seed = maphash.MakeSeed()

func hash(text []byte) uint32 { return uint32(maphash.Bytes(seed, text)) }

// An index finds entries by hash. Entries are numbered in the order they were
// added, and a bucket lists the newest first.
type index struct {
	heads []int32 // entry number plus one
	links []link
}

type link struct {
	hash uint32
	next int32
}

const minBuckets = 64

func (x *index) bucket(h uint32) *int32 { return &x.heads[h&uint32(len(x.heads)-1)] }

// first returns the newest entry with hash h, or None.
func (x *index) first(h uint32) int32 {
	if len(x.heads) == 0 {
		return None
	}
	return x.seek(*x.bucket(h)-1, h)
}

// older returns the next entry with the same hash as entry i, or None.
func (x *index) older(i int32) int32 { return x.seek(x.links[i].next, x.links[i].hash) }

func (x *index) seek(i int32, h uint32) int32 {
	for i != None && x.links[i].hash != h {
		i = x.links[i].next
	}
	return i
}

func (x *index) add(h uint32) {
	if len(x.links) >= len(x.heads) {
		size := max(minBuckets, 2*len(x.heads))
		x.heads = slices.Grow(x.heads[:0], size)[:size]
		clear(x.heads)
		for i := range x.links {
			x.chain(i)
		}
	}
	x.links = append(x.links, link{hash: h})
	x.chain(len(x.links) - 1)
}

func (x *index) chain(i int) {
	head := x.bucket(x.links[i].hash)
	x.links[i].next, *head = *head-1, int32(i)+1
}

// truncate drops all but the first n entries.
func (x *index) truncate(n int) {
	for i := len(x.links) - 1; i >= n; i-- {
		*x.bucket(x.links[i].hash) = x.links[i].next + 1
	}
	x.links = x.links[:n]
}
