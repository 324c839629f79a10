package jdssiem

import (
	"testing"
	"time"
)

func TestAProbeEndsAtAReplyOrAfterItsTries(t *testing.T) {
	r := newRig(t)
	r.hearRun(0, 2, 10)
	r.hear(message(HeartBeat, peerB)) // with nothing to ask for
	if n := r.Probe(r.now); n != 1 {
		t.Fatalf("%d peers are asked", n)
	}
	r.wantRequest(some(0, 2))
	for range 10 {
		r.hear(message(HeartBeat, peerA, point(2, 0)))
		r.pass(time.Minute)
	}
	if p := r.Peers(r.now)[0]; p.Probing || p.Unanswered != ProbeTries || !p.InSync || len(r.take(SyncRequest)) != ProbeTries-1 {
		t.Errorf("unanswered: %+v", p)
	}

	r.Probe(r.now)
	r.wantRequest(some(0, 2))
	r.hear(message(MessageSyncReply, peerA, point(2, 0)))
	r.pass(time.Minute)
	if p := r.Peers(r.now)[0]; p.Probing || p.Unanswered != 0 || len(r.take(SyncRequest)) > 0 {
		t.Errorf("answered: %+v", p)
	}
}
