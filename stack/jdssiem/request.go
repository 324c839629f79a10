package jdssiem

import "time"

// scheduleRequest applies SRS200.
func (e *Engine) scheduleRequest(now time.Duration) {
	if e.requestAt != Never {
		return
	}
	if e.timers.BackOff > 0 && !e.direct {
		now += time.Duration(e.random.Int64N(int64(e.timers.BackOff)))
	}
	e.requestAt = e.requests.earliest(now)
}

// sendRequest applies SRS300. The request is built now, from the current
// state, so it never asks for what arrived during the wait (D.2).
func (e *Engine) sendRequest(now time.Duration) {
	e.requestAt = Never
	var chosen *peer
	for _, p := range e.peers {
		if p.wanted() && e.active(now, p) && (chosen == nil || p.asked < chosen.asked) {
			chosen = p // the one asked longest ago, so that none starves
		}
	}
	if chosen == nil {
		return
	}
	m := &Message{Kind: SyncRequest, Source: e.self, Target: chosen.Gateway}
	for _, s := range chosen.sets {
		if !s.inSync() {
			m.Requests = append(m.Requests, s.request())
		}
	}
	if len(m.Requests) == 0 {
		probe, _ := chosen.probe()
		m.Requests = []Request{probe}
	}
	e.counters.RequestsSent++
	chosen.asked = e.counters.RequestsSent
	chosen.unanswered++
	e.requests.record(now)
	e.host.Transmit(m)
	if !e.direct {
		// This serves the other peers, and repeats a request that is lost (D.4).
		e.scheduleRequest(now)
	}
}
