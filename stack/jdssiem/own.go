package jdssiem

import (
	"cmp"
	"slices"
	"time"
)

// A SyncSet is the policy of one of our sync sets (Table 1).
type SyncSet struct {
	Number   uint32
	Window   int // messages that can be resent, up to MaxWindow; 0 for no repair window
	FullSync bool
}

// An ownSet is a sync set that we have sent on.
type ownSet struct {
	SyncSet
	current uint32
	window  [][]byte // the payloads up to current
}

// info returns the meta-data of an SPN. It depends on nothing else, so a reply
// repeats that of the original message (MSR010).
func (s *ownSet) info(spn uint32) SetInfo {
	info := SetInfo{Set: s.Number, SPN: spn, HasWindow: s.Window > 0, FullSync: s.FullSync}
	if s.Window > 0 && spn >= uint32(s.Window) {
		info.TrailingEdge = spn - uint32(s.Window) + 1
	}
	return info
}

func (e *Engine) findOwn(number uint32) (int, bool) {
	return slices.BinarySearchFunc(e.own, number, func(s *ownSet, n uint32) int { return cmp.Compare(s.Number, n) })
}

// Publish gives payload the set's next SPN (SMD010), keeps it for repairs, and
// returns the PayloadMessage for the caller to send. A set keeps the policy
// that it was first published with (SMD045).
func (e *Engine) Publish(set SyncSet, payload []byte) *Message {
	i, found := e.findOwn(set.Number)
	if found {
		e.own[i].current++
	} else {
		e.own = slices.Insert(e.own, i, &ownSet{SyncSet: set})
	}
	s := e.own[i]
	if s.window = append(s.window, payload); len(s.window) > s.Window {
		s.window = slices.Delete(s.window, 0, 1)
	}
	return &Message{Kind: PayloadMessage, Source: e.self, Sets: []SetInfo{s.info(s.current)}, Payloads: [][]byte{payload}}
}

// Withdraw stops the repair of what has been published on a set with full
// sync: a request for any of it gets a full sync reply. It is for a host that
// goes on with some objects in another set, where a late repair would undo a newer change.
func (e *Engine) Withdraw(set uint32) {
	if i, found := e.findOwn(set); found && e.own[i].FullSync {
		e.own[i].window = nil
	}
}

// Sets returns our sync sets, as a heartbeat lists them (HM020, HM030).
func (e *Engine) Sets() []SetInfo {
	sets := make([]SetInfo, len(e.own))
	for i, s := range e.own {
		sets[i] = s.info(s.current)
	}
	return sets
}

func (e *Engine) sendHeartbeat(now time.Duration) {
	// Keep to the period when the link made us late, but never catch up in a burst.
	if e.heartbeatAt += e.timers.Heartbeat; e.heartbeatAt < now+e.timers.Heartbeat/2 {
		e.heartbeatAt = now + e.timers.Heartbeat
	}
	e.counters.HeartbeatsSent++
	e.host.Transmit(&Message{Kind: HeartBeat, Source: e.self, Sets: e.Sets()})
}

// answer applies SRS_010 to SRS_030. A request that yields no reply uses none of the allowance.
func (e *Engine) answer(now time.Duration, requests []Request) {
	if e.muted {
		return
	}
	if e.replies.earliest(now) > now {
		e.counters.RequestsDropped++
		return
	}
	var replies []*Message
	for _, s := range e.own { // FSR020: from low to high
		replies = e.appendReplies(replies, s, requests)
	}
	if len(replies) == 0 {
		return
	}
	e.replies.record(now)
	e.counters.RequestsAnswered++
	for _, m := range replies {
		e.host.Transmit(m)
	}
}

// appendReplies answers the valid parts of what is asked of one set, each once (5.5).
func (e *Engine) appendReplies(replies []*Message, s *ownSet, requests []Request) []*Message {
	first := s.current + 1 - uint32(len(s.window))
	wanted := make([]bool, len(s.window))
	for _, r := range requests {
		if r.Set != s.Number {
			continue
		}
		info := s.info(s.current)
		withdrawn := func(spn uint32) bool { return info.HasWindow && spn >= info.TrailingEdge && spn < first }
		if s.FullSync && (r.Full || slices.ContainsFunc(r.SPNs, withdrawn)) {
			if e.host.Queued(FullSyncReply, info) {
				return replies
			}
			return append(replies, &Message{Kind: FullSyncReply, Source: e.self, Sets: []SetInfo{info}, Payloads: e.host.Current(s.Number)})
		}
		for _, spn := range r.SPNs {
			if spn >= first && spn <= s.current {
				wanted[spn-first] = true
			}
		}
	}
	for i, payload := range s.window {
		if info := s.info(first + uint32(i)); wanted[i] && !e.host.Queued(MessageSyncReply, info) {
			replies = append(replies, &Message{Kind: MessageSyncReply, Source: e.self, Sets: []SetInfo{info}, Payloads: [][]byte{payload}})
		}
	}
	return replies
}
