package jdss

import (
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// maxPresence is how many reports of different objects a stack repeats.
const maxPresence = 256

// A presence is the latest position report of some objects. It stays out of
// the outbox until its turn, so that a newer report can still replace it.
type presence struct {
	holding
	accepted time.Duration
	due      time.Duration
	unsent   bool
}

func (s *stack) addPresence(now Time, p *plan) {
	g := s.g
	report := &presence{holding: newHolding(now, p.item, p.message), accepted: now.Mono, due: now.Mono, unsent: true}
	for _, old := range s.removePresence(supersededBy(p.message)) {
		if old.unsent {
			report.due = min(report.due, old.due) // it keeps that one's place in line
			g.counters.PresenceReplaced++
		}
	}
	s.presence = append(s.presence, report)
	if g.cfg.Rate == 0 && !g.muted() { // with no pacing, there is nothing to wait for
		s.sendPresence(now, report)
	}
}

// removePresence takes objects out of the reports, and returns those left empty.
func (s *stack) removePresence(gone func(ref) bool) (emptied []*presence) {
	s.presence = slices.DeleteFunc(s.presence, func(p *presence) bool {
		var changed bool
		if p.holding, changed = p.without(gone); changed && len(p.live) == 0 {
			emptied = append(emptied, p)
			return true
		}
		return false
	})
	return emptied
}

// replacesPresence reports whether m would leave some report empty.
func (s *stack) replacesPresence(m *jdssdm.Message) bool {
	gone := supersededBy(m)
	return slices.ContainsFunc(s.presence, func(p *presence) bool {
		h, changed := p.without(gone)
		return changed && len(h.live) == 0
	})
}

// forgetPresence stops repeating the positions of what an identification deletes.
func (s *stack) forgetPresence(m *jdssdm.Message) {
	for _, o := range m.Objects {
		if o.Kind == jdssdm.Identification && o.Deleted {
			s.removePresence(func(r ref) bool { return r.OID == o.OID })
		}
	}
}

// dropStalePresence forgets the reports that are too old to send. However short
// the time for repeats, a report may wait for its first turn for a minute.
func (s *stack) dropStalePresence(now Time) {
	s.presence = slices.DeleteFunc(s.presence, func(p *presence) bool {
		if !p.unsent {
			return max(now.Mono, p.due)-p.accepted > s.g.cfg.PresenceFresh
		}
		stale := now.Mono-p.accepted > max(s.g.cfg.PresenceFresh, time.Minute)
		if stale {
			s.g.counters.PresenceStale++
		}
		return stale
	})
}

// queuePresence queues the report that is most overdue, or returns when one will be due.
func (g *Gateway) queuePresence(now Time) time.Duration {
	var first *presence
	var on *stack
	for _, s := range g.stacks {
		s.dropStalePresence(now)
		for _, p := range s.presence {
			if first == nil || p.due < first.due {
				first, on = p, s
			}
		}
	}
	if first == nil {
		return jdssiem.Never
	}
	if first.due <= now.Mono {
		on.sendPresence(now, first)
	}
	return first.due
}

func (s *stack) sendPresence(now Time, p *presence) {
	packed := p.payload()
	m := &jdssiem.Message{Kind: jdssiem.PayloadMessage, Source: s.g.cfg.Self, Payloads: [][]byte{packed}}
	s.g.outbox.add(&outgoing{stack: s, class: presenceClass, size: len(packed) + envelopeSize, message: m})
	if p.unsent, p.due = false, now.Mono+s.g.cfg.Timers.Presence; s.g.cfg.Timers.Presence == 0 {
		p.due = jdssiem.Never
	}
}
