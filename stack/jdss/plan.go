package jdss

import (
	"math"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A plan is how one stack will carry a message. Making one changes nothing.
type plan struct {
	stack     *stack
	item      *item
	message   *jdssdm.Message
	size      jdssexi.Size // with its envelope, in whichever encoding
	set       jdssiem.SyncSet
	change    *change  // for a set with full sync
	withdrawn []*shard // those whose repair windows have older states of its objects
}

// plan routes a message to its stacks (BACK010 to BACK030) and checks that each can carry it.
func (g *Gateway) plan(now Time, it *item, m *jdssdm.Message) (plans []*plan, err error) {
	for _, s := range g.stacks {
		if it.only != 0 && it.only != s.kind || m.Uses12 && s.kind == nffi.TypeJDSS11 {
			continue
		}
		p := &plan{stack: s, item: it, message: m, set: g.cfg.Sets[m.Kind]}
		if p.size, err = s.measure([][]byte{it.packed}); err != nil {
			return nil, refuse("%w", err)
		}
		if p.size.Stream > g.capacity() {
			return nil, g.tooLarge(p.size.Stream)
		}
		if s.dropStalePresence(now); m.Kind == jdssdm.Presence && len(s.presence) >= maxPresence && !s.replacesPresence(m) {
			return nil, ErrBusy
		}
		if p.set.FullSync {
			if err := s.place(now, p); err != nil {
				return nil, err
			}
		}
		plans = append(plans, p)
	}
	if len(plans) == 0 && m.Uses12 {
		return nil, refuse("the message uses JDSSDM 1.2, which a 1.1 stack must not send: it needs the mode 1.2 or dual")
	} else if len(plans) == 0 {
		return nil, refuse("this gateway has no %s stack", stackName(it.only))
	}
	return plans, nil
}

// measure encodes packed payloads in the largest envelope that they can get.
func (s *stack) measure(payloads [][]byte) (jdssexi.Size, error) {
	info := jdssiem.SetInfo{Set: MaxSetNumber, SPN: math.MaxUint32, TrailingEdge: math.MaxUint32 / 3, HasWindow: true}
	xml, err := xmlOf(jdssiem.Message{Kind: jdssiem.FullSyncReply, Source: s.g.cfg.Self, Sets: []jdssiem.SetInfo{info}, Payloads: payloads})
	if err != nil {
		return jdssexi.Size{}, err
	}
	if s.g.cfg.Encoding == nffi.EXI {
		return s.g.codecs[s.kind].Measure(xml)
	}
	payload, err := s.encodeXML(xml)
	return jdssexi.Size{Stream: len(payload), Decoded: len(xml), Additive: true}, err
}

// capacity is what one message may take, less a margin for the changes that
// a new SPN or message Id makes to its compressed size.
func (g *Gateway) capacity() int {
	limit := nffi.Capacity(g.cfg.MTU)
	return limit - limit/100
}

func (g *Gateway) tooLarge(size int) error {
	advice := "split it"
	if g.cfg.Encoding == nffi.XML {
		advice += ", or use a compressed encoding"
	} else if nffi.Capacity(g.cfg.MTU) < nffi.MaxPayload {
		advice += ", or raise the payload MTU"
	}
	return refuse("as %v the message takes %d bytes, and this gateway fits %d into NFFI's limit of 65,535 bytes or 256 segments: %s",
		g.cfg.Encoding, size, g.capacity(), advice)
}

// queue hands a payload to the link. If pending is set, it is the item's own,
// and the item stays on disk until the stack is done with it.
func (p *plan) queue(c class, packed []byte, pending bool) {
	o := &outgoing{stack: p.stack, class: c, size: min(p.size.Stream, len(packed)+envelopeSize), item: p.item, set: p.set}
	if p.set.FullSync {
		// Numbered at once, so that a full sync reply and its SPN always agree.
		o.message = p.stack.engine.Publish(p.set, packed)
	}
	if pending {
		p.item.waiting++
		p.stack.g.pending[p.item.seq] = p.item
	}
	p.stack.g.outbox.add(o)
}
