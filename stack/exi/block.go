package exi

import "github.com/fieldgate/fieldgate/stack/exi/internal/datatype"

// smallCount is the most values that a block or channel has and still shares a compressed stream.
const smallCount = 100

// A block groups the values of a run of events into channels (section 9).
type block struct {
	values   []blockValue
	channels []channel // in order of first value
	ordered  []channel
	byName   []int32 // index in channels, plus one
}

// A channel is a chain of the values of one qname.
type channel struct {
	name, first, last, count int32
	startsStream             bool
}

type blockValue struct {
	typ  *datatype.Type
	item int32 // where the encoder or decoder keeps the value
	next int32 // in its channel; 0 at the end
}

func (b *block) reset() {
	for _, c := range b.channels {
		b.byName[c.name] = 0
	}
	b.values, b.channels = b.values[:0], b.channels[:0]
}

func (b *block) add(name int32, t *datatype.Type, item int) {
	for len(b.byName) <= int(name) {
		b.byName = append(b.byName, 0)
	}
	i := int32(len(b.values))
	if len(b.values) == cap(b.values) {
		b.values = doubled(b.values, len(b.values))
	}
	b.values = append(b.values, blockValue{typ: t, item: int32(item)})
	if b.byName[name] == 0 {
		b.channels = append(b.channels, channel{name: name, first: i, last: i, count: 1})
		b.byName[name] = int32(len(b.channels))
		return
	}
	c := &b.channels[b.byName[name]-1]
	b.values[c.last].next, c.last, c.count = i, i, c.count+1
}

// inStreamOrder returns the channels as they follow the structure channel (section 9.3).
func (b *block) inStreamOrder() []channel {
	if len(b.values) <= smallCount {
		return b.channels
	}
	b.ordered = b.ordered[:0]
	for _, large := range [2]bool{false, true} {
		for _, c := range b.channels {
			if c.count > smallCount == large {
				c.startsStream = large || len(b.ordered) == 0
				b.ordered = append(b.ordered, c)
			}
		}
	}
	return b.ordered
}
