package jdssiem

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSMD020_ANewSessionDiscardsAllState(t *testing.T) {
	r := newRig(t)
	old := r.hear(message(HeartBeat, Gateway{"a", 9}, point(30, 21), SetInfo{Set: 4, SPN: 2}))
	fresh := r.hear(message(PayloadMessage, Gateway{"A", 2}, point(0, 0))) // sessions have no order
	r.wantState("full 0 current 0 missing [] edge 0")
	if peers := r.Peers(0); len(peers) != 1 || len(peers[0].Sets) != 1 || !fresh.Fresh || fresh.Epoch <= old.Epoch {
		t.Errorf("peers %+v, receipts %+v then %+v", peers, old, fresh)
	}
}

func TestSMD030_TrailingEdgeNeverMovesBack(t *testing.T) {
	r := newRig(t)
	r.hear(message(PayloadMessage, peerA, point(4, 0)))
	r.wantState("full NULL current 4 missing [0 1 2 3] edge 0")
	r.hear(message(PayloadMessage, peerA, point(6, 2)))
	r.hear(message(MessageSyncReply, peerA, point(3, 0)))
	r.wantState("full NULL current 6 missing [2 5] edge 2, full sync due")
}

func TestSMD040_CurrentSPNIsTheHighestAndItsGapIsMissing(t *testing.T) {
	r := newRig(t)
	r.hear(message(PayloadMessage, peerA, point(0, 0)), message(PayloadMessage, peerA, point(4, 0)), message(PayloadMessage, peerA, point(2, 0)))
	r.wantState("full 0 current 4 missing [1 3] edge 0")
}

func TestSMD042_AHeartbeatRevealsLoss(t *testing.T) {
	r := newRig(t)
	r.hearRun(0, 2, 4)
	if r.hear(message(HeartBeat, peerA, point(4, 1))).Fresh {
		t.Error("a heartbeat has no payload to use")
	}
	r.wantState("full 2 current 4 missing [3 4] edge 1")
}

func TestSMD045_ASetKeepsItsPolicy(t *testing.T) {
	r := newRig(t)
	r.publish(SyncSet{Window: 2, FullSync: true}, 3)
	if got := r.publish(SyncSet{Window: 50}, 1).Sets[0]; got != point(3, 2) {
		t.Errorf("we sent %+v", got)
	}
	r.hear(message(PayloadMessage, peerA, point(0, 0)), message(PayloadMessage, peerA, SetInfo{SPN: 1}))
	r.wantState("full 1 current 1 missing [] edge 0")
}

func TestSMD045_APayloadClearsItsSPNOnce(t *testing.T) {
	for _, kind := range []Kind{PayloadMessage, MessageSyncReply} {
		r := newRig(t)
		r.hear(message(HeartBeat, peerA, point(2, 0)))
		first, again := r.hear(message(kind, peerA, point(1, 0))), r.hear(message(kind, peerA, point(1, 0)))
		r.wantState("full NULL current 2 missing [0 2] edge 0")
		if !first.Fresh || again.Fresh {
			t.Errorf("%v: fresh %t, then %t", kind, first.Fresh, again.Fresh)
		}
	}
}

func TestSMD048_FullSyncSPNStopsAtTheFirstGap(t *testing.T) {
	r := newRig(t)
	r.hearRun(0, 1, 3)
	r.hearRun(3, 4, 3) // the edge is now 2, one above the FullSyncSPN: nothing is lost yet
	r.wantState("full 1 current 4 missing [2] edge 2")
	r.hear(message(MessageSyncReply, peerA, point(2, 0)))
	r.wantState("full 4 current 4 missing [] edge 2")
	r.hearRun(6, 9, 3)
	r.wantState("full 4 current 9 missing [] edge 7, full sync due")
}

func TestSMD048_WithNoWindowAnyGapNeedsFullSync(t *testing.T) {
	r := newRig(t)
	r.hear(message(PayloadMessage, peerA, SetInfo{SPN: 0, FullSync: true}), message(PayloadMessage, peerA, SetInfo{SPN: 1, FullSync: true}))
	r.wantState("full 1 current 1 missing [] edge NULL")
	r.hear(message(PayloadMessage, peerA, SetInfo{SPN: 3, FullSync: true}))
	r.wantState("full 1 current 3 missing [] edge NULL, full sync due")
}

func TestSMD070_AFullSyncReplyClearsEverythingBelowIt(t *testing.T) {
	r := newRig(t)
	r.hear(message(PayloadMessage, peerA, point(21, 12)), message(PayloadMessage, peerA, point(23, 14)))
	if !r.hear(message(FullSyncReply, peerA, point(20, 11))).Fresh {
		t.Error("the reply was not used")
	}
	r.wantState("full 21 current 23 missing [22] edge 14")
	if r.hear(message(FullSyncReply, peerA, point(19, 10))).Fresh || r.hear(message(MessageSyncReply, peerA, point(15, 6))).Fresh {
		t.Error("what the reply superseded was used")
	}
}

func TestAnnexE1_Initialisation(t *testing.T) {
	r := newRig(t)
	r.hear(message(PayloadMessage, peerA, point(0, 0)))
	r.wantState("full 0 current 0 missing [] edge 0")
}

func TestAnnexE2_MessageSync(t *testing.T) {
	r := newRig(t)
	r.hearRun(0, 100, 200)
	r.wantState("full 100 current 100 missing [] edge 0")
	r.hearRun(103, 103, 200)
	r.wantState("full 100 current 103 missing [101 102] edge 0")
	r.hear(message(MessageSyncReply, peerA, point(102, 0)))
	r.wantState("full 100 current 103 missing [101] edge 0")
	r.hear(message(MessageSyncReply, peerA, point(101, 0)))
	r.wantState("full 103 current 103 missing [] edge 0")

	r = newRig(t)
	r.hearRun(0, 100, 200)
	r.hearRun(102, 105, 200)
	r.hearRun(107, 110, 200)
	r.wantState("full 100 current 110 missing [101 106] edge 0")
	r.hear(message(MessageSyncReply, peerA, point(101, 0)))
	r.wantState("full 105 current 110 missing [106] edge 0")
}

func TestAnnexE3_FullSync(t *testing.T) {
	r := newRig(t)
	r.hearRun(0, 100, 10)
	r.hearRun(120, 120, 10)
	r.wantState("full 100 current 120 missing [111 112 113 114 115 116 117 118 119] edge 111, full sync due")

	r = newRig(t)
	r.hearRun(1000, 1010, 11)
	r.wantState("full NULL current 1010 missing [] edge 1000, full sync due")
	r.hear(message(FullSyncReply, peerA, point(1010, 1000)))
	r.wantState("full 1010 current 1010 missing [] edge 1000")
}

// The annex lists 1-9 as missing here, against SMD030.
func TestAnnexE4_SessionChange(t *testing.T) {
	r := newRig(t)
	r.hearRun(0, 100, 11)
	r.hearRun(120, 120, 11)
	r.hear(message(PayloadMessage, Gateway{peerA.ID, 10}, point(10, 5)))
	r.wantState("full NULL current 10 missing [5 6 7 8 9] edge 5, full sync due")
}

func TestAJumpToAHugeSPNCostsNoMemory(t *testing.T) {
	r := newRig(t)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r.hear(message(HeartBeat, peerA, point(1<<31, 0), SetInfo{Set: 1, SPN: 1<<32 - 1, HasWindow: true}))
	r.pass(10 * second)
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; spent > 64<<10 {
		t.Errorf("it took %d bytes", spent)
	}
	if asked := r.take(SyncRequest)[0].Requests; !asked[0].Full || len(asked[1].SPNs) != MaxWindow {
		t.Errorf("we asked for %+v", asked)
	}
}

func TestPeersAndSetsAreLimited(t *testing.T) {
	r := newRig(t)
	for i := range MaxPeers {
		r.hear(message(HeartBeat, Gateway{fmt.Sprint(i), 1}))
	}
	if _, err := r.Receive(r.now, message(HeartBeat, peerA)); !errors.Is(err, ErrTooManyPeers) {
		t.Errorf("one peer too many: %v", err)
	}
	r.pass(121 * second) // now a silent one can go
	for set := range uint32(MaxSets) {
		r.hear(message(PayloadMessage, peerA, SetInfo{Set: set}))
	}
	if _, err := r.Receive(r.now, message(PayloadMessage, peerA, SetInfo{Set: MaxSets})); !errors.Is(err, ErrTooManySets) {
		t.Errorf("one set too many: %v", err)
	}
}

func TestSpansMatchAPlainSet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s spans
		var plain [64]bool
		for range rapid.IntRange(0, 20).Draw(t, "runs") {
			first := rapid.Int64Range(0, 59).Draw(t, "first")
			last := first + rapid.Int64Range(0, 4).Draw(t, "more")
			s.add(span{first, last})
			for spn := first; spn <= last; spn++ {
				plain[spn] = true
			}
		}
		bounds := span{rapid.Int64Range(0, 63).Draw(t, "low"), rapid.Int64Range(0, 63).Draw(t, "high")}
		var got, want []int64
		for gap := range s.gaps(bounds) {
			for spn := gap.first; spn <= gap.last; spn++ {
				got = append(got, spn)
			}
		}
		for spn := bounds.first; spn <= bounds.last; spn++ {
			if !plain[spn] {
				want = append(want, spn)
			}
			if s.has(spn) != plain[spn] {
				t.Fatalf("has(%d) is wrong in %v", spn, s)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("the gaps of %v in %v are %v, want %v", s, bounds, got, want)
		}
	})
}
