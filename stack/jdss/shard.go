package jdss

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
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
	// size and xmlSize are upper bounds on its full sync reply. Each message
	// adds its own size, and only at the limit is the reply really encoded.
	size, xmlSize int
	// recent has the anchors of the messages in the repair window. A receiver
	// may yet get those, so even a deleted object stays bound to this set.
	recent [][]jdssdm.Key
}

// A change is a shard as it will be with one more message.
type change struct {
	shard   *shard
	after   shard
	anchors []jdssdm.Key
}

// place picks the sync set for a message.
func (s *stack) place(now Time, p *plan) error {
	anchors := map[jdssdm.Key]bool{}
	var list []jdssdm.Key
	for _, o := range p.message.Objects {
		if a := (ref{Key: o.Key, group: o.Group}).anchor(); !anchors[a] {
			anchors[a], list = true, append(list, a)
		}
	}
	candidates, bound := s.candidates(p, anchors)
	if bound && len(candidates) > 1 {
		return refuse("it changes objects of sync sets %d and %d, which were split to fit NFFI: send the changes in separate messages",
			candidates[0].set.Number, candidates[1].set.Number)
	}
	added, superseded, over := newHolding(now, p.item, p.message), supersededBy(p.message), ended(now)
	for _, sh := range candidates {
		c := &change{shard: sh, after: *sh, anchors: list}
		c.after.holdings = sh.holdings.without(func(r ref) bool { return superseded(r) || over(r) })
		if len(added.live) > 0 { // a message that only deletes always fits
			c.after.holdings = append(c.after.holdings, added)
			if err := s.checkTotals(c); err != nil {
				return err
			}
			if !s.fits(&c.after, p) {
				continue
			}
		}
		p.change, p.set = c, sh.set
		return nil
	}
	if bound {
		return refuse("with it, the current data of sync set %d would not fit one full sync reply (%d bytes as %v): delete objects, or use another overlay",
			candidates[0].set.Number, s.g.capacity(), s.g.cfg.Encoding)
	}
	return refuse("the gateway's current data fills all %d sync sets: delete objects first", maxShards)
}

// candidates returns the shards that a message is bound to, or else all that
// could take it, the last being a new one.
func (s *stack) candidates(p *plan, anchors map[jdssdm.Key]bool) (shards []*shard, bound bool) {
	isAnchor := func(key jdssdm.Key) bool { return anchors[key] }
	touched := func(r ref) bool {
		return anchors[r.anchor()] || r.Kind == p.message.Kind && slices.Contains(p.message.Replaces, r.group)
	}
	var family []*shard
	for _, sh := range s.shards {
		if sh.set.Number%overflowStride != p.set.Number {
			continue
		}
		family = append(family, sh)
		if slices.ContainsFunc(sh.holdings, func(h holding) bool { return slices.ContainsFunc(h.live, touched) }) ||
			slices.ContainsFunc(sh.recent, func(keys []jdssdm.Key) bool { return slices.ContainsFunc(keys, isAnchor) }) {
			shards = append(shards, sh)
		}
	}
	if len(shards) > 0 {
		return shards, true
	}
	next := &shard{set: p.set}
	next.set.Number += uint32(len(family)) * overflowStride
	slices.Reverse(family) // the newest has room, most likely
	if len(family) == 0 || len(s.shards) < maxShards {
		family = append(family, next)
	}
	return family, false
}

func (s *stack) checkTotals(c *change) error {
	objects, points := c.after.holdings.count()
	for _, sh := range s.shards {
		if sh != c.shard {
			o, p := sh.holdings.count()
			objects, points = objects+o, points+p
		}
	}
	if objects > maxOwnObjects || points > maxOwnPoints {
		return refuse("the gateway would hold %d current objects with %d points, and the limits are %d and %d: delete some, or give them an EndDateTime",
			objects, points, maxOwnObjects, maxOwnPoints)
	}
	return nil
}

// fits reports whether sh, which has just got p's message, fits one reply. It updates sh's sizes.
func (s *stack) fits(sh *shard, p *plan) bool {
	within := func() bool { return sh.size <= s.g.capacity() && sh.xmlSize <= jdssiem.MaxSize-jdssiem.MaxSize/8 }
	if len(sh.holdings) > jdssiem.MaxPayloads {
		return false
	}
	if sh.size, sh.xmlSize = sh.size+p.size, sh.xmlSize+p.xmlSize; within() {
		return true
	}
	var err error
	sh.size, sh.xmlSize, err = s.measure(sh.holdings.payloads())
	return err == nil && within()
}

// commit makes the planned change to the current data.
func (p *plan) commit() {
	c := p.change
	if c == nil {
		return
	}
	if !slices.Contains(p.stack.shards, c.shard) {
		p.stack.shards = append(p.stack.shards, c.shard)
	}
	*c.shard = c.after
	if c.shard.recent = append(c.shard.recent, c.anchors); len(c.shard.recent) > c.shard.set.Window {
		c.shard.recent = slices.Delete(c.shard.recent, 0, 1)
	}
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
