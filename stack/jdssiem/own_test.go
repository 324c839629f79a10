package jdssiem

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var (
	reports = SyncSet{Number: 4, Window: 3, FullSync: true}
	chat    = SyncSet{Number: 1, Window: 3}
)

func TestH020_AMessageForAnotherGatewayOrSessionIsIgnored(t *testing.T) {
	r := newRig(t)
	r.publish(chat, 1)
	for _, target := range []Gateway{peerB, {us.ID, us.Session + 1}} {
		m := asking(some(1, 0))
		m.Target = target
		r.hear(m)
	}
	if r.wantReplies(""); len(r.Peers(0)) > 0 {
		t.Error("an ignored message made state")
	}
	m := asking(some(1, 0))
	m.Target.ID = "00000000-0000-4000-8000-00000000000F" // a UUID has no letter case
	r.hear(m)
	r.wantReplies("1:0")
}

func TestH040_OnlyARequestHasATarget(t *testing.T) {
	r := newRig(t)
	r.Transmit(r.publish(chat, 1))
	r.publish(reports, 1)
	untargeted := asking(some(1, 0))
	untargeted.Target = Gateway{}
	r.hear(untargeted, message(HeartBeat, peerA, point(1, 0)), asking(some(1, 0), all(4)))
	r.pass(10 * second)
	targets := map[Kind][]Gateway{}
	for _, s := range r.sent {
		targets[s.Kind] = append(targets[s.Kind], s.Target)
	}
	want := map[Kind][]Gateway{PayloadMessage: {{}}, HeartBeat: {{}}, MessageSyncReply: {{}}, FullSyncReply: {{}}, SyncRequest: {peerA}}
	if diff := cmp.Diff(want, targets); diff != "" {
		t.Error(diff)
	}
}

func TestOurOwnIDFromAnotherSessionIsReported(t *testing.T) {
	r := newRig(t)
	r.hear(message(HeartBeat, us))
	if _, err := r.Receive(0, message(HeartBeat, Gateway{us.ID, 8})); !errors.Is(err, ErrDuplicateID) || len(r.Peers(0)) > 0 {
		t.Errorf("%v, with peers %v", err, r.Peers(0))
	}
}

func TestSMD010_EachSetCountsFromZero(t *testing.T) {
	r := newRig(t)
	var got []uint32
	for _, set := range []SyncSet{chat, reports, chat, chat, reports} {
		got = append(got, r.publish(set, 1).Sets[0].SPN)
	}
	if want := []uint32{0, 0, 1, 2, 1}; !slices.Equal(got, want) {
		t.Errorf("SPNs %v, want %v", got, want)
	}
}

func times(list []sent) (at []time.Duration) {
	for _, s := range list {
		at = append(at, s.at)
	}
	return at
}

func TestHM010_HeartbeatsArePeriodicOrOff(t *testing.T) {
	r := newRig(t)
	r.pass(150 * second)
	if got, want := times(r.take(HeartBeat)), []time.Duration{0, 60 * second, 120 * second}; !slices.Equal(got, want) {
		t.Errorf("heartbeats at %v", got)
	}
	r = newRig(t, func(c *Config) { c.Timers.Heartbeat = 0 })
	if r.pass(time.Hour); len(r.sent) > 0 {
		t.Errorf("with an interval of 0, %d were sent", len(r.sent))
	}
}

func TestHM020_AnEmptySetIsNotListed(t *testing.T) {
	r := newRig(t)
	r.hear(asking(all(4)))
	r.pass(0)
	if sets := r.take(HeartBeat)[0].Sets; len(sets) > 0 {
		t.Errorf("the heartbeat lists %+v", sets)
	}
}

func TestHM030_EverySetEverUsedIsListed(t *testing.T) {
	r := newRig(t)
	r.publish(reports, 5)
	r.publish(SyncSet{FullSync: true}, 2)
	r.pass(24 * time.Hour)
	beats := r.take(HeartBeat)
	want := []SetInfo{{SPN: 1, FullSync: true}, {Set: 4, SPN: 4, TrailingEdge: 2, HasWindow: true, FullSync: true}}
	if diff := cmp.Diff(want, beats[len(beats)-1].Sets); diff != "" {
		t.Error(diff)
	}
}

func TestMSR010_AReplyRepeatsTheOriginalMetaData(t *testing.T) {
	r := newRig(t)
	want := *r.publish(chat, 5)
	r.publish(chat, 2)
	r.hear(asking(some(1, 4)))
	want.Kind = MessageSyncReply
	if diff := cmp.Diff(&want, r.take(MessageSyncReply)[0].Message); diff != "" {
		t.Error(diff)
	}
}

func TestFSR020_RepliesGoFromTheLowestSet(t *testing.T) {
	r := newRig(t)
	for _, number := range []uint32{5, 0, 3} {
		r.publish(SyncSet{Number: number, FullSync: true}, 1)
	}
	r.hear(asking(all(3), all(5), all(0)))
	r.wantReplies("0:full@0 3:full@0 5:full@0")
}

func TestFSR030_AReplyHasTheCurrentDataEvenIfThatIsNone(t *testing.T) {
	for _, current := range [][][]byte{{[]byte("x"), []byte("y")}, nil} {
		r := newRig(t)
		r.current = map[uint32][][]byte{4: current}
		r.publish(reports, 9)
		r.hear(asking(all(4)))
		if m := r.take(FullSyncReply)[0]; !cmp.Equal(m.Payloads, current) || m.Sets[0].SPN != 8 {
			t.Errorf("the reply is %+v", m.Message)
		}
	}
}

func TestSRS010_ARequestWithinTheMinIntervalIsDropped(t *testing.T) {
	r := newRig(t)
	r.publish(chat, 1)
	r.hear(asking(some(1, 0)))
	r.wantReplies("1:0")
	r.pass(10*second - 1)
	r.hear(asking(some(1, 0)))
	r.pass(1)
	r.wantReplies("") // dropped, not delayed
	r.hear(asking(some(1, 0)))
	r.wantReplies("1:0")
}

func TestSRS020_AtMostThreeRequestsAreAnsweredAMinute(t *testing.T) {
	r := newRig(t)
	r.publish(chat, 1)
	for _, want := range []string{"1:0", "1:0", "1:0", "", "", "", "1:0"} {
		r.hear(asking(some(1, 0)))
		r.wantReplies(want)
		r.pass(10 * second)
	}
	if c := r.Counters(); c.RequestsAnswered != 4 || c.RequestsDropped != 3 {
		t.Errorf("%+v", c)
	}
}

func TestSRS030_AllRepliesLeaveAtOnce(t *testing.T) {
	r := newRig(t)
	r.publish(chat, 3)
	r.publish(reports, 2)
	r.hear(asking(some(1, 0, 1, 2), some(4, 0, 1)))
	r.wantReplies("1:0 1:1 1:2 4:0 4:1")
}

func TestSection55_OnlyTheValidPartsAreAnswered(t *testing.T) {
	r := newRig(t)
	r.publish(chat, 6)
	r.hear(asking(some(9, 0), all(9), all(1), some(1, 2, 6)))
	r.wantReplies("") // and that used none of the allowance
	r.hear(asking(some(9, 0), some(1, 2, 4, 4, 6, 1<<32-1), some(1, 4)))
	r.wantReplies("1:4")
}
