package jdssiem

import (
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func (r *rig) wantRequest(want ...Request) {
	r.t.Helper()
	r.pass(7 * second)
	if asked := r.take(SyncRequest); len(asked) != 1 {
		r.t.Errorf("%d requests were sent", len(asked))
	} else if diff := cmp.Diff(want, asked[0].Requests); diff != "" {
		r.t.Error(diff)
	}
}

func TestSMD050_OneRequestListsAllThatTheWindowsHold(t *testing.T) {
	r := newRig(t)
	r.hear(message(PayloadMessage, peerA, point(2, 0)))
	r.hear(message(PayloadMessage, peerA, SetInfo{Set: 1, SPN: 20, TrailingEdge: 18, HasWindow: true}))
	r.hear(message(PayloadMessage, peerA, SetInfo{Set: 2, SPN: 5})) // beyond repair
	r.wantRequest(some(0, 0, 1), some(1, 18, 19))
}

func TestSMD060_LossBelowTheWindowAsksForFullSync(t *testing.T) {
	r := newRig(t)
	r.hear(message(HeartBeat, peerA, point(5, 1), SetInfo{Set: 3, FullSync: true}, SetInfo{Set: 4, HasWindow: true, FullSync: true}))
	r.wantRequest(all(0), all(3), some(4, 0))
}

// starve returns the times of the requests to a peer that is heard for an hour and never answers.
func starve(r *rig) []time.Duration {
	for range 3600 {
		r.hear(message(HeartBeat, peerA, point(1, 0)))
		r.pass(second)
	}
	return times(r.take(SyncRequest))
}

func TestSRS110_RequestsKeepTheMinInterval(t *testing.T) {
	for _, p := range Profiles() {
		at := starve(newRig(t, func(c *Config) { c.Timers = p.Timers }))
		if len(at) < 50 {
			t.Fatalf("%s: only %d requests", p.Name, len(at))
		}
		for i := range at[1:] {
			if gap := at[i+1] - at[i]; gap < p.Timers.Request.MinGap {
				t.Errorf("%s: two requests are %v apart", p.Name, gap)
			}
		}
	}
}

func TestSRS120_NoIntervalHoldsMoreThanTheMaximum(t *testing.T) {
	for _, p := range Profiles() {
		limit := p.Timers.Request
		at := starve(newRig(t, func(c *Config) { c.Timers = p.Timers }))
		for i := range at[limit.Max:] {
			if took := at[i+limit.Max] - at[i]; took < limit.Interval {
				t.Errorf("%s: %d requests in %v", p.Name, limit.Max+1, took)
			}
		}
	}
}

func TestSRS200_TheBackOffIsRandomAndNotRestarted(t *testing.T) {
	var seconds []time.Duration
	for seed := range uint64(100) {
		r := newRig(t, func(c *Config) { c.Seed = seed })
		r.hear(message(HeartBeat, peerA, point(1, 0)))
		due := r.Tick(0)
		r.hear(message(HeartBeat, peerB, point(1, 0)))
		r.pass(10 * second)
		if at := times(r.take(SyncRequest)); !slices.Equal(at, []time.Duration{due}) {
			t.Fatalf("seed %d: due at %v, sent at %v", seed, due, at)
		}
		seconds = append(seconds, due/second)
	}
	slices.Sort(seconds)
	if got := slices.Compact(seconds); !slices.Equal(got, []time.Duration{0, 1, 2, 3, 4, 5, 6}) {
		t.Errorf("back-offs fell in the seconds %d", got)
	}
}

func TestSRS200_ALimitDefersTheEventToItsEnd(t *testing.T) {
	at := starve(newRig(t))
	if at[1] != at[0]+15*second || at[2] != at[0]+60*second {
		t.Errorf("requests at %v", at[:3])
	}
}

func TestSRS300_PeersAreAskedInTurn(t *testing.T) {
	r := newRig(t)
	for range 3 {
		r.hear(message(HeartBeat, peerA, point(1, 0)), message(HeartBeat, Gateway{"in sync", 1}), message(HeartBeat, peerB, point(1, 0)))
		r.pass(time.Minute)
	}
	order := ""
	for _, s := range r.take(SyncRequest) {
		order += s.Target.ID
	}
	if order != "ababab" {
		t.Errorf("asked %q", order)
	}
}

func TestSRS300_APeerSilentForTwoHeartbeatsIsNotAsked(t *testing.T) {
	r := newRig(t)
	r.hear(message(HeartBeat, peerA, point(1, 0)))
	r.pass(time.Hour)
	if at := times(r.take(SyncRequest)); len(at) != 4 || at[3] > 2*time.Minute {
		t.Errorf("requests at %v", at)
	}
}

func TestSRS300_WhatArrivedMeanwhileIsNotAskedFor(t *testing.T) {
	r := newRig(t)
	r.hear(message(HeartBeat, peerA, point(1, 0)), message(MessageSyncReply, peerA, point(0, 0)))
	r.wantRequest(some(0, 1))
	r.hear(message(MessageSyncReply, peerA, point(1, 0)))
	if r.pass(time.Minute); len(r.take(SyncRequest)) > 0 {
		t.Error("a request was sent while in sync")
	}
}

func TestChapter5_PointToPointNeedsNoTimers(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Direct = true })
	r.publish(chat, 1)
	for spn := uint32(1); spn < 20; spn += 2 {
		r.hear(message(PayloadMessage, peerA, point(spn, 0)), asking(some(1, 0)))
		r.pass(0)
	}
	if c := r.Counters(); c.RequestsSent != 10 || c.RequestsAnswered != 10 {
		t.Errorf("%+v", c)
	}
}

func TestAMutedEngineSendsNothingAndThenCatchesUp(t *testing.T) {
	r := newRig(t)
	r.publish(chat, 1)
	r.Mute(0, true)
	r.pass(time.Hour)
	r.hear(message(HeartBeat, peerA, point(0, 0)), asking(some(1, 0)))
	if r.pass(time.Minute); len(r.sent) > 0 {
		t.Fatalf("it sent a %v", r.sent[0].Kind)
	}
	r.Mute(r.now, false)
	if r.pass(0); len(r.take(HeartBeat)) != 1 {
		t.Error("no heartbeat on resuming")
	}
	r.wantRequest(some(0, 0))
}

// Whatever is lost, repeated or reordered, answered requests end in sync.
func TestAnsweredRequestsConverge(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		sender, receiver := newRig(t, func(c *Config) { c.Self = peerA }), newRig(t)
		set := SyncSet{Window: rapid.IntRange(0, 5).Draw(rt, "window"), FullSync: true}
		var messages []*Message
		for range rapid.IntRange(1, 20).Draw(rt, "count") {
			messages = append(messages, sender.publish(set, 1))
		}
		receiver.hear(rapid.SliceOf(rapid.SampledFrom(messages)).Draw(rt, "heard")...)
		for range 20 {
			for _, ends := range [][2]*rig{{sender, receiver}, {receiver, sender}} {
				ends[0].pass(second)
				for _, s := range ends[0].take(HeartBeat, SyncRequest, MessageSyncReply, FullSyncReply) {
					ends[1].hear(s.Message)
				}
			}
		}
		if p := receiver.Peers(receiver.now)[0]; !p.InSync || int(*p.Sets[0].FullSyncSPN) != len(messages)-1 {
			rt.Fatalf("%+v", p)
		}
	})
}
