package jdssiem

import "time"

// ProbeTries is how many unanswered requests end a probe.
const ProbeTries = 3

// Probe finds out which peers hear us, which a gateway that lacks nothing
// cannot otherwise know. It asks each active peer for something that we already
// have, within the SRS limits, until that peer replies or Peer.Unanswered
// reaches ProbeTries. It returns how many will be asked: a peer that has sent
// only presence has nothing to ask for.
func (e *Engine) Probe(now time.Duration) (peers int) {
	for _, p := range e.peers {
		if _, ok := p.probe(); ok && e.active(now, p) && !e.muted {
			p.doubted, p.unanswered = true, 0
			e.scheduleRequest(now)
			peers++
		}
	}
	return peers
}

// probe returns a request that the peer must answer. It takes the lowest set,
// where Table 5 has the short messages.
func (p *peer) probe() (r Request, ok bool) {
	for _, s := range p.sets {
		if s.hasWindow {
			return Request{Set: s.number, SPNs: []uint32{uint32(s.current)}}, true
		} else if s.fullSync {
			return Request{Set: s.number, Full: true}, true
		}
	}
	return r, false
}

func (p *peer) probing() bool { return p.doubted && p.unanswered < ProbeTries }

// wanted reports whether there is reason to send the peer a request.
func (p *peer) wanted() bool { return p.behind || p.probing() }
