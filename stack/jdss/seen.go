package jdss

import (
	"hash/maphash"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// How many delivered messages are remembered. Presence has its own memory, so
// that its steady flow does not push out the rest.
const (
	rememberedMessages = 8192
	rememberedPresence = 1024
)

var seenSeed = maphash.MakeSeed()

// seen recognises a message that comes again in a presence repeat, a full sync
// reply or the sender's next session. It goes by content, since real systems
// use one message Id for different messages.
type seen struct{ messages, presence memory }

// first reports whether m is new to the application, and remembers it.
func (s *seen) first(from jdssdm.Origin, via jdssiem.Kind, m *jdssdm.Message) bool {
	key := maphash.String(seenSeed, from.Source) ^ m.Digest
	if !from.Synced {
		_, known := s.presence.add(key, 0, rememberedPresence)
		return !known
	}
	if via == jdssiem.FullSyncReply {
		from.Epoch = 0
	}
	epoch, known := s.messages.add(key, from.Epoch, rememberedMessages)
	// The engine passes each SPN once, so here the application sent the same thing twice.
	return !known || epoch == from.Epoch && epoch != 0
}

// A memory maps the latest keys to the epoch in which each first came.
type memory struct {
	epochs map[uint64]uint64
	order  []uint64
}

// add remembers a new key, or returns what is known of an old one.
func (m *memory) add(key, epoch uint64, limit int) (was uint64, known bool) {
	if was, known = m.epochs[key]; known {
		return was, true
	}
	if m.epochs == nil {
		m.epochs = map[uint64]uint64{}
	}
	if len(m.order) == limit {
		delete(m.epochs, m.order[0])
		m.order = m.order[1:]
	}
	m.epochs[key], m.order = epoch, append(m.order, key)
	return 0, false
}
