package jdssiem

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"
)

// MaxPeers is how many gateways an engine follows. The standard plans for ten.
const MaxPeers = 64

// Errors of Engine.Receive.
var (
	ErrTooManyPeers = errors.New("jdssiem: more than 64 gateways are active")
	ErrTooManySets  = errors.New("jdssiem: the gateway has more than 64 sync sets")
	ErrDuplicateID  = errors.New("jdssiem: another gateway uses our GatewayID")
)

// A peer is the state kept for one session of another gateway.
type peer struct {
	Gateway
	epoch      uint64
	sets       []*setState // by number
	heard      time.Duration
	heartbeats int
	behind     bool
	since      time.Duration // when it fell behind
	asked      uint64        // the number of our last request to it
	unanswered int           // requests since its last reply
	doubted    bool          // probed, with no reply since
}

// Peer is a snapshot of another gateway.
type Peer struct {
	Gateway
	Heard      time.Duration // when its last message came
	Active     bool          // heard in the last two heartbeat intervals
	InSync     bool
	Since      time.Duration // when it went out of sync
	Unanswered int           // our requests since its last reply
	Probing    bool          // Probe is still trying it
	Sets       []SetState
}

// Peers returns the gateways heard, in the order first heard.
func (e *Engine) Peers(now time.Duration) []Peer {
	peers := make([]Peer, len(e.peers))
	for i, p := range e.peers {
		peers[i] = Peer{Gateway: p.Gateway, Heard: p.heard, Active: e.active(now, p), InSync: !p.behind, Since: p.since, Unanswered: p.unanswered, Probing: p.probing()}
		for _, s := range p.sets {
			peers[i].Sets = append(peers[i].Sets, s.snapshot())
		}
	}
	return peers
}

// active applies the two heartbeat intervals of SRS300. A gateway that sends
// no heartbeats itself still expects them at the default interval.
func (e *Engine) active(now time.Duration, p *peer) bool {
	return now-p.heard <= 2*cmp.Or(e.timers.Heartbeat, time.Minute)
}

// peer returns the state of a sender, which is new if its session is (SMD020).
func (e *Engine) peer(now time.Duration, g Gateway) (*peer, error) {
	i := slices.IndexFunc(e.peers, func(p *peer) bool { return strings.EqualFold(p.ID, g.ID) })
	if i >= 0 && e.peers[i].Session == g.Session {
		return e.peers[i], nil
	}
	if i < 0 && len(e.peers) == MaxPeers {
		quietest := slices.MinFunc(e.peers, func(a, b *peer) int { return cmp.Compare(a.heard, b.heard) })
		if e.active(now, quietest) {
			return nil, ErrTooManyPeers
		}
		i = slices.Index(e.peers, quietest)
	}
	e.epochs++
	p := &peer{Gateway: g, epoch: e.epochs}
	if i < 0 {
		e.peers = append(e.peers, p)
	} else {
		e.peers[i] = p
	}
	return p, nil
}

func (p *peer) set(info SetInfo) (*setState, error) {
	i, found := slices.BinarySearchFunc(p.sets, info.Set, func(s *setState, n uint32) int { return cmp.Compare(s.number, n) })
	if !found {
		if len(p.sets) == MaxSets {
			return nil, ErrTooManySets
		}
		p.sets = slices.Insert(p.sets, i, newSetState(info))
	}
	return p.sets[i], nil
}

// review updates whether we are behind the peer.
func (p *peer) review(now time.Duration) {
	behind := slices.ContainsFunc(p.sets, func(s *setState) bool { return !s.inSync() })
	if behind && !p.behind {
		p.since = now
	}
	if p.behind = behind; !behind && !p.doubted {
		p.unanswered = 0
	}
}
