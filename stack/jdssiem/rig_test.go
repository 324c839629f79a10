package jdssiem

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const second = time.Second

var (
	us    = Gateway{"00000000-0000-4000-8000-00000000000f", 7}
	peerA = Gateway{"a", 1}
	peerB = Gateway{"b", 1}
)

// A rig is an engine in virtual time, with a record of what it sent.
type rig struct {
	*Engine
	t       *testing.T
	now     time.Duration
	sent    []sent
	current map[uint32][][]byte
}

type sent struct {
	at time.Duration
	*Message
}

// newRig starts an engine with the default timers, after any changes.
func newRig(t *testing.T, changes ...func(*Config)) *rig {
	cfg := Config{Self: us, Timers: Profiles()[0].Timers, Seed: 1}
	for _, change := range changes {
		change(&cfg)
	}
	r := &rig{t: t}
	r.Engine = NewEngine(cfg, r)
	return r
}

func (r *rig) Transmit(m *Message)         { r.sent = append(r.sent, sent{r.now, m}) }
func (r *rig) Current(set uint32) [][]byte { return r.current[set] }
func (r *rig) Queued(Kind, SetInfo) bool   { return false }

func (r *rig) pass(d time.Duration) {
	end := r.now + d
	for next := r.Tick(r.now); next <= end; next = r.Tick(r.now) {
		r.now = max(r.now, next)
	}
	r.now = end
}

func (r *rig) hear(messages ...*Message) (last Receipt) {
	r.t.Helper()
	for _, m := range messages {
		var err error
		if last, err = r.Receive(r.now, m); err != nil {
			r.t.Fatal(err)
		}
	}
	return last
}

// take returns what was sent of some kinds, and forgets all that was sent.
func (r *rig) take(kinds ...Kind) (out []sent) {
	for _, s := range r.sent {
		for _, kind := range kinds {
			if s.Kind == kind {
				out = append(out, s)
			}
		}
	}
	r.sent = nil
	return out
}

// wantReplies compares the replies since the last take, written as "SET:SPN" or "SET:full@SPN".
func (r *rig) wantReplies(want string) {
	r.t.Helper()
	var parts []string
	for _, s := range r.take(MessageSyncReply, FullSyncReply) {
		format := "%d:%d"
		if s.Kind == FullSyncReply {
			format = "%d:full@%d"
		}
		parts = append(parts, fmt.Sprintf(format, s.Sets[0].Set, s.Sets[0].SPN))
	}
	if got := strings.Join(parts, " "); got != want {
		r.t.Errorf("at %v the replies are %q, want %q", r.now, got, want)
	}
}

// wantState compares the first sync set of the latest peer, in Annex E's terms.
func (r *rig) wantState(want string) {
	r.t.Helper()
	null := func(spn *uint32) string {
		if spn == nil {
			return "NULL"
		}
		return fmt.Sprint(*spn)
	}
	peers := r.Peers(r.now)
	s := peers[len(peers)-1].Sets[0]
	got := fmt.Sprintf("full %s current %d missing %v edge %s", null(s.FullSyncSPN), s.CurrentSPN, s.Missing, null(s.TrailingEdge))
	if s.NeedsFull {
		got += ", full sync due"
	}
	if got != want {
		r.t.Errorf("state is %q\n    want %q", got, want)
	}
}

// point is the meta-data of set 0, with a repair window and full sync.
func point(spn, edge uint32) SetInfo {
	return SetInfo{SPN: spn, TrailingEdge: edge, HasWindow: true, FullSync: true}
}

func message(kind Kind, from Gateway, sets ...SetInfo) *Message {
	return &Message{Kind: kind, Source: from, Sets: sets}
}

// hearRun receives peerA's payload messages from first to last, under a window of some size.
func (r *rig) hearRun(first, last, window uint32) {
	r.t.Helper()
	for spn := first; spn <= last; spn++ {
		r.hear(message(PayloadMessage, peerA, point(spn, max(spn+1, window)-window)))
	}
}

func asking(requests ...Request) *Message {
	return &Message{Kind: SyncRequest, Source: peerA, Target: us, Requests: requests}
}

func some(set uint32, spns ...uint32) Request { return Request{Set: set, SPNs: spns} }
func all(set uint32) Request                  { return Request{Set: set, Full: true} }

// publish sends count messages on a set, and returns the last.
func (r *rig) publish(set SyncSet, count int) (last *Message) {
	for i := range count {
		last = r.Publish(set, fmt.Appendf(nil, "payload %d", i))
	}
	return last
}
