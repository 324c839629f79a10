package tmns

import (
	"context"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A Subscription yields the messages that the node receives or sends, with
// fragments joined. It is for one goroutine, and lasts across restarts of the
// service.
//
// It has no queue and holds nobody up. One that falls behind reads on from the
// recording or, if there is none, skips to what is still in memory.
type Subscription struct {
	service *Service
	mdids   []uint32 // sorted
	reader  *store.Reader
	run     []byte
	message tmns.Message
	joiner  tmns.Reassembler
}

// Subscribe follows the given MDIDs, or all if none is given, from now on.
// Only MDIDs that the node's role receives or sends ever arrive.
func (s *Service) Subscribe(mdids ...uint32) *Subscription {
	sub := &Subscription{service: s, mdids: slices.Sorted(slices.Values(mdids))}
	sub.reader = s.log.NewReader(s.log.Head(), store.Never, func(mdid uint32) store.Window {
		if sub.wants(mdid) {
			return store.Always
		}
		return store.Nothing
	})
	return sub
}

func (s *Subscription) wants(mdid uint32) bool {
	_, listed := slices.BinarySearch(s.mdids, mdid)
	return listed || len(s.mdids) == 0
}

// Next waits for a message, which is valid until the next call. local is set
// for an MDID that this node has sent itself, so that a bridge can tell its own
// output from what it should forward. The only error is that of ctx.
func (s *Subscription) Next(ctx context.Context) (m *tmns.Message, local bool, err error) {
	for ctx.Err() == nil {
		for s.message.Decode(s.run) == nil {
			if s.run = s.run[s.message.Len():]; !s.wants(s.message.MDID) {
				continue
			}
			if m = s.joiner.Add(&s.message); m != nil {
				return m, s.service.ledger.Local(m.MDID), nil
			}
		}
		if s.run, _, _ = s.reader.Next(); len(s.run) == 0 {
			select {
			case <-s.reader.More():
			case <-ctx.Done():
			}
		}
	}
	return nil, false, ctx.Err()
}

// Losses returns how often messages were skipped, or a fragmented one given up.
func (s *Subscription) Losses() uint64 { return s.reader.Gaps + s.joiner.Abandoned }

// Close ends the subscription.
func (s *Subscription) Close() { s.reader.Close() }
