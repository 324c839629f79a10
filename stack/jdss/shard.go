package jdss

import (
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// A FullSyncReply is a single message, and a receiver that gets it believes
// that it has everything. So a set's current data must always fit one. Data
// that would not fit goes to an overflow set with the same policy, numbered
// 100, 200 and so on higher. A sender may define sets as it likes (3.1), so
// this needs nothing of the receiver.
const (
	overflowStride = MaxSetNumber + 1
	maxShards      = 32
)

// The most current data of one stack. It fits a receiver's picture.
const (
	maxOwnObjects = 6000
	maxOwnPoints  = 32768
)

// A shard is the current data of one sync set with full sync.
type shard struct {
	set      jdssiem.SyncSet
	holdings holdings
	// size is an upper bound on its full sync reply. Each message adds its own
	// size, and the reply is really encoded only at the limit, or if sizes do not add up.
	size jdssexi.Size
	// recent has the anchors of the messages in the repair window. A receiver
	// may yet get those, so even a deleted object matters to this set.
	recent [][]jdssdm.Key
}

func (s *stack) shard(set uint32) *shard {
	for _, sh := range s.shards {
		if sh.set.Number == set {
			return sh
		}
	}
	return nil
}

// Current implements jdssiem.Host. Every set with full sync has a shard.
func (s *stack) Current(set uint32) [][]byte {
	sh := s.shard(set)
	sh.holdings = sh.holdings.without(ended(s.g.now))
	return sh.holdings.payloads()
}
