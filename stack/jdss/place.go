package jdss

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// A change is a shard as it will be with one more message.
type change struct {
	shard      *shard
	after      shard
	anchors    []jdssdm.Key
	superseded func(ref) bool
	left       []*shard // the others that have some of those anchors
}

// place picks the sync set for a message: the one that has its objects if
// there is room, since only within a set do changes have an order.
func (s *stack) place(now Time, p *plan) error {
	anchors := map[jdssdm.Key]bool{}
	var list []jdssdm.Key
	for _, o := range p.message.Objects {
		if a := (ref{Key: o.Key, group: o.Group}).anchor(); !anchors[a] {
			anchors[a], list = true, append(list, a)
		}
	}
	recent, holders, free := s.candidates(p, anchors)
	added, superseded, over := newHolding(now, p.item, p.message), supersededBy(p.message), ended(now)
	for _, sh := range slices.Concat(recent, holders, free) {
		c := &change{shard: sh, after: *sh, anchors: list, superseded: superseded}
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
		isChosen := func(other *shard) bool { return other == sh }
		c.left = slices.DeleteFunc(slices.Concat(recent, holders), isChosen)
		p.withdrawn = slices.DeleteFunc(recent, isChosen)
		return nil
	}
	return refuse("the gateway's current data fills all %d sync sets: delete objects first", maxShards)
}

// candidates returns the shards that could take a message: those with its
// anchors in their repair window, those that only hold them, and the rest, of which the last is new.
func (s *stack) candidates(p *plan, anchors map[jdssdm.Key]bool) (recent, holders, free []*shard) {
	isAnchor := func(key jdssdm.Key) bool { return anchors[key] }
	touched := func(r ref) bool {
		return anchors[r.anchor()] || r.Kind == p.message.Kind && slices.Contains(p.message.Replaces, r.group)
	}
	for _, sh := range s.shards {
		switch {
		case sh.set.Number%overflowStride != p.set.Number:
		case slices.ContainsFunc(sh.recent, func(keys []jdssdm.Key) bool { return slices.ContainsFunc(keys, isAnchor) }):
			recent = append(recent, sh)
		case slices.ContainsFunc(sh.holdings, func(h holding) bool { return slices.ContainsFunc(h.live, touched) }):
			holders = append(holders, sh)
		default:
			free = append(free, sh)
		}
	}
	slices.Reverse(free) // the newest has room, most likely
	if family := len(recent) + len(holders) + len(free); family == 0 || len(s.shards) < maxShards {
		next := &shard{set: p.set}
		next.set.Number += uint32(family) * overflowStride
		free = append(free, next)
	}
	return recent, holders, free
}

func (s *stack) checkTotals(c *change) error {
	objects, points := c.after.holdings.count(none)
	for _, sh := range s.shards {
		if sh != c.shard {
			o, p := sh.holdings.count(c.superseded)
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
	within := func() bool {
		return sh.size.Stream <= s.g.capacity() && sh.size.Decoded <= jdssiem.MaxSize-jdssiem.MaxSize/8
	}
	if len(sh.holdings) > jdssiem.MaxPayloads {
		return false
	}
	additive := p.size.Additive && (sh.size.Additive || sh.size.Stream == 0)
	sh.size = jdssexi.Size{Stream: sh.size.Stream + p.size.Stream, Decoded: sh.size.Decoded + p.size.Decoded, Additive: additive}
	if additive && within() {
		return true
	}
	var err error
	sh.size, err = s.measure(sh.holdings.payloads())
	return err == nil && within()
}

// commit makes the planned change to the current data.
func (p *plan) commit() {
	c := p.change
	if c == nil {
		return
	}
	for _, sh := range c.left {
		sh.holdings = sh.holdings.without(c.superseded)
		for i := range sh.holdings {
			sh.holdings[i].share(c.anchors)
		}
	}
	for _, sh := range p.withdrawn {
		sh.recent = nil
	}
	if !slices.Contains(p.stack.shards, c.shard) {
		p.stack.shards = append(p.stack.shards, c.shard)
	}
	*c.shard = c.after
	if c.shard.recent = append(c.shard.recent, c.anchors); len(c.shard.recent) > c.shard.set.Window {
		c.shard.recent = slices.Delete(c.shard.recent, 0, 1)
	}
}

// withdraw keeps the sets that the message's objects leave from repairing their older states.
func (p *plan) withdraw() {
	for _, sh := range p.withdrawn {
		p.stack.engine.Withdraw(sh.set.Number)
	}
}
