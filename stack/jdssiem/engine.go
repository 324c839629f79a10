package jdssiem

import (
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// Never is the deadline of an engine that has nothing to do.
const Never = time.Duration(math.MaxInt64)

// A Host is the rest of the gateway, as its Engine sees it. The engine never
// looks inside a payload, so the host may keep them in any form.
type Host interface {
	// Transmit sends m, which the host may keep.
	Transmit(m *Message)
	// Current returns the currently relevant data of one of our sync sets (FSR030).
	Current(set uint32) [][]byte
	// Queued reports whether the reply of this kind, or the message it would
	// repeat, is still waiting for the link, so that another would be wasted.
	Queued(kind Kind, info SetInfo) bool
}

// Config is what an Engine needs for one session.
type Config struct {
	Self   Gateway
	Timers Timers
	// Direct turns off request scheduling and dropping, for a point-to-point link (chapter 5).
	Direct bool
	// Seed drives the random back-off.
	Seed uint64
}

// Counters are an engine's totals.
type Counters struct {
	HeartbeatsSent   uint64 `json:"heartbeats_sent"`
	RequestsSent     uint64 `json:"requests_sent"`
	RequestsAnswered uint64 `json:"requests_answered"`
	RequestsDropped  uint64 `json:"requests_dropped"` // by SRS_010 and SRS_020
	Repaired         uint64 `json:"repaired"`         // missing messages that a MessageSyncReply supplied
	FullSyncs        uint64 `json:"full_syncs"`       // replies that brought something missing
}

// An Engine is one gateway's protocol state. The caller supplies time, as the
// duration since any fixed moment, and moves the bytes, so the firmware, the
// tests and the simulator all run the same code. It is not safe for concurrent use.
type Engine struct {
	host     Host
	self     Gateway
	timers   Timers
	direct   bool
	random   *rand.Rand
	counters Counters
	muted    bool

	own    []*ownSet // by number; only those with a message (HM020)
	peers  []*peer
	epochs uint64

	heartbeatAt time.Duration
	requestAt   time.Duration
	requests    limiter
	replies     limiter
}

// NewEngine starts a session. Its first Tick sends a heartbeat.
func NewEngine(cfg Config, host Host) *Engine {
	e := &Engine{host: host, self: cfg.Self, timers: cfg.Timers, direct: cfg.Direct, random: rand.New(rand.NewPCG(cfg.Seed, 0)), requestAt: Never}
	if !cfg.Direct {
		e.requests.Limit, e.replies.Limit = cfg.Timers.Request, cfg.Timers.Reply
	}
	if cfg.Timers.Heartbeat == 0 {
		e.heartbeatAt = Never
	}
	return e
}

// Counters returns the totals of this session.
func (e *Engine) Counters() Counters { return e.counters }

// Mute stops, or resumes, everything that the engine sends by itself. A muted
// engine still follows its peers; on resuming it announces itself and asks for what it lacks.
func (e *Engine) Mute(now time.Duration, muted bool) {
	if e.muted && !muted {
		if e.timers.Heartbeat > 0 {
			e.heartbeatAt = now
		}
		e.requestAt = Never
		e.scheduleRequest(now)
	}
	e.muted = muted
}

// Tick sends at most one message that is due, and returns when to call again.
// Call it when the link is free, so that the SRS limits hold on the air.
func (e *Engine) Tick(now time.Duration) (next time.Duration) {
	if e.muted {
		return Never
	}
	if now >= e.heartbeatAt {
		e.sendHeartbeat(now)
	} else if now >= e.requestAt {
		e.sendRequest(now)
	}
	return min(e.heartbeatAt, e.requestAt)
}

// A Receipt says what a received message means for the application.
type Receipt struct {
	// Fresh is set if the message's payloads should be used: they are no
	// duplicates, and no full sync reply has superseded them.
	Fresh bool
	// Epoch numbers the sender's session. A later session has a higher one.
	Epoch uint64
	// Settled is set once we hold all the current data of that session, so
	// that what only earlier sessions sent can be taken as deleted.
	Settled bool
}

// Receive takes one message from the net, and may transmit replies. Call Tick after it.
func (e *Engine) Receive(now time.Duration, m *Message) (Receipt, error) {
	if strings.EqualFold(m.Source.ID, e.self.ID) {
		if m.Source.Session != e.self.Session {
			return Receipt{}, ErrDuplicateID
		}
		return Receipt{}, nil // our own, looped back
	}
	if m.Target.ID != "" && !m.Target.is(e.self) { // H020
		return Receipt{}, nil
	}
	p, err := e.peer(now, m.Source)
	if err != nil {
		return Receipt{}, err
	}
	p.heard = now
	fresh, skipped, err := e.update(p, m)
	p.review(now)
	if m.Kind == SyncRequest && m.Target.ID != "" { // H040
		e.answer(now, m.Requests)
	}
	// With no timers to hold it back, a direct link must not ask again after every reply.
	if p.wanted() && (!e.direct || skipped || m.Kind == HeartBeat) {
		e.scheduleRequest(now)
	}
	// The first heartbeat of a session may come before its data (F.2).
	return Receipt{Fresh: fresh, Epoch: p.epoch, Settled: !p.behind && p.heartbeats > 1}, err
}

// update applies SMD042, SMD045 and SMD070.
func (e *Engine) update(p *peer, m *Message) (fresh, skipped bool, err error) {
	switch m.Kind {
	case HeartBeat:
		p.heartbeats++
	case MessageSyncReply, FullSyncReply:
		p.unanswered, p.doubted = 0, false
	case PayloadMessage:
		fresh = len(m.Sets) == 0
	}
	for _, info := range m.Sets {
		s, err := p.set(info)
		if err != nil {
			return false, skipped, err
		}
		skipped = s.note(info) || skipped
		switch spn := int64(info.SPN); m.Kind {
		case PayloadMessage, MessageSyncReply:
			if fresh = !s.received.has(spn); fresh && m.Kind == MessageSyncReply {
				e.counters.Repaired++
			}
			s.received.add(span{spn, spn})
		case FullSyncReply:
			if s.fullSyncSPN() < spn {
				e.counters.FullSyncs++
			}
			fresh, s.lastReply = spn >= s.lastReply, max(spn, s.lastReply)
			s.received.add(span{0, spn})
		}
	}
	return fresh, skipped, nil
}
