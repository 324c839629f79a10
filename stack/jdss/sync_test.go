package jdss

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

func TestA2_DefaultSyncSets(t *testing.T) {
	n := newNet(t)
	a := n.join()
	var got []string
	for _, kind := range jdssdm.Kinds() {
		a.send(kind, "m", "x")
		n.pass(0)
		got = append(got, fmt.Sprint(n.air[len(n.air)-1].decoded.Message.Sets))
	}
	want(t, "each kind's set, SPN, edge, window and full sync", strings.Join(got, ""), "[][{0 0 0 false true}]"+
		"[{1 0 0 true false}][{1 1 0 true false}][{1 2 0 true false}]"+
		"[{2 0 0 true true}][{3 0 0 true true}][{4 0 0 true true}][{5 0 0 true true}][{6 0 0 true true}][{7 0 0 true false}]")
}

func TestALostMessageIsRepairedAndDeliveredOnce(t *testing.T) {
	n := newNet(t)
	a, b, c := n.join(), n.join(), n.join()
	a.send(jdssdm.GenInfo, "first")
	n.lost(0)
	a.send(jdssdm.GenInfo, "second")
	n.pass(10 * time.Minute)
	want(t, "b", b.got(), "second first")
	want(t, "c", c.got(), "second first")
	want(t, "a's own", a.got()+fmt.Sprint(a.problems, b.problems), "[] []")
}

func TestFSR030_ALateJoinerGetsOnlyWhatIsCurrent(t *testing.T) {
	n := newNet(t)
	a := n.join()
	a.send(jdssdm.ContactSighting, "three", "kept", "deleted", `ends EndDateTime="20300101000030"`)
	a.send(jdssdm.ContactSighting, "delete", `deleted Deleted="true"`)
	for i := range 60 {
		a.send(jdssdm.ContactSighting, fmt.Sprint("move", i), "moving")
	}
	n.pass(time.Minute)
	b := n.join()
	n.pass(5 * time.Minute)
	want(t, "objects", b.objects(), "kept moving")
	if len(b.delivered) != 2 || b.delivered[0] == "three" || b.delivered[1] != "move59" {
		t.Errorf("delivered %v", b.delivered)
	}
}

func TestFSR040_ADeleteMissedForGoodIsInferred(t *testing.T) {
	n := newNet(t)
	a, b := n.join(), n.join()
	a.send(jdssdm.Sketch, "two", "x", "y")
	n.pass(0)
	a.send(jdssdm.Sketch, "delete", `x Deleted="true"`)
	for i := range 60 {
		a.send(jdssdm.Sketch, fmt.Sprint(i), "y")
	}
	n.lost(time.Second)
	want(t, "before", b.objects(), "x y")
	n.pass(2 * time.Minute)
	want(t, "after", b.objects(), "y")
}

func TestINI010_ANewSessionSendsIdentificationFirstThenAllCurrentData(t *testing.T) {
	for _, compacted := range []bool{false, true} {
		n := newNet(t)
		a, b := n.join(), n.join()
		a.send(jdssdm.Sketch, "superseded", "x")
		a.send(jdssdm.Sketch, "sketch", "x")
		a.send(jdssdm.GenInfo, "old-chat")
		a.send(jdssdm.Identification, "ident", "u")
		n.pass(61 * time.Minute)
		a.sent()
		a.send(jdssdm.Presence, "presence", "u")
		a.send(jdssdm.GenInfo, "unsent-chat")
		if compacted {
			a.disk = a.Snapshot(n.now())
			want(t, "records", len(a.disk), 3)
		}
		a.restart()
		b.delivered = nil
		n.pass(0)
		want(t, "sent", a.sent(), "ident HeartBeat unsent-chat sketch")
		want(t, "new to b", b.got(), "unsent-chat")
		want(t, "b's objects", b.objects(), "u x")
	}
}

func TestAMessageThatCannotBeStoredIsNotSent(t *testing.T) {
	n := newNet(t)
	a := n.join()
	a.diskError = errors.New("disk full")
	if _, err := a.Send(n.now(), compose(jdssdm.Sketch, "sketch", "x"), 0); err != a.diskError {
		t.Errorf("Send: %v", err)
	}
	a.send(jdssdm.Presence, "presence", "u") // which is never written
	n.pass(0)
	want(t, "sent", a.sent(), "HeartBeat presence")
	want(t, "objects", a.objects(), "u")
}

func TestStoredMessagesOutliveSettingsThatCannotSendThem(t *testing.T) {
	n := newNet(t)
	a, b := n.join(), n.join()
	a.send(jdssdm.Sketch, "large", "x"+ballast("", 30000))
	a.config.MTU = 64
	a.restart()
	want(t, "stranded", a.Status(n.now()).Stranded, 1)
	a.disk, a.config.MTU = a.Snapshot(n.now()), 1456
	a.restart()
	n.pass(0)
	want(t, "delivered", b.got(), "large")
}

func TestCurrentDataBeyondOneReplyStillSyncsWhole(t *testing.T) {
	n := newNet(t)
	a := n.join()
	for i := range 120 { // 240 kB
		a.send(jdssdm.Sketch, fmt.Sprint(i), fmt.Sprint(i, ballast(fmt.Sprint(i), 2000)))
	}
	for i := range 60 { // which pushes the first set's data out of its window
		a.send(jdssdm.Sketch, fmt.Sprint("again", i), "0")
	}
	n.pass(0)
	if sets := a.Status(n.now()).SyncSets; len(sets) < 4 || sets[1].Set != 102 {
		t.Fatalf("sync sets %+v", sets)
	}
	b := n.join()
	random := rand.New(rand.NewPCG(1, 2))
	n.lose = func(heard) bool { return random.Float64() < 0.3 }
	inSync := false
	for step := 0; step < 3600 && !inSync; step++ {
		n.pass(time.Second)
		peers := b.Status(n.now()).Peers
		inSync = len(peers) == 1 && peers[0].InSync
	}
	want(t, "in sync", inSync, true)
	want(t, "objects, as soon as b believes so", b.objects(), a.objects())
}

func TestWhatCannotBeCarriedIsRefusedWithTheReason(t *testing.T) {
	n := newNet(t)
	a, small := n.join(), n.join(mtu(64))
	a.send(jdssdm.Sketch, "1", "x"+ballast("x", 25000), "y")
	a.send(jdssdm.Sketch, "2", "v"+ballast("v", 25000))
	a.send(jdssdm.Sketch, "3", "w"+ballast("w", 25000))
	many := make([]string, maxOwnObjects)
	for i := range many {
		many[i] = fmt.Sprint(i)
	}
	for _, c := range []struct {
		on     *station
		xml    []byte
		reason string
	}{
		{a, compose(jdssdm.GenInfo, "m", "x"+ballast("", 80000)), "65,535 bytes or 256 segments: split it"},
		{small, compose(jdssdm.GenInfo, "m", "x"+ballast("", 20000)), "raise the payload MTU"},
		{a, compose(jdssdm.Sketch, "m", "y"+ballast("y", 25000)), "would not fit one full sync reply"},
		{a, compose(jdssdm.Sketch, "m", "x", "w"), "sync sets 2 and 102"},
		{a, compose(jdssdm.NBC, "m", many...), "6004 current objects"},
		{a, []byte("<a>"), "root element"},
	} {
		if _, err := c.on.Send(n.now(), c.xml, 0); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("error %v, want %q", err, c.reason)
		}
	}
	want(t, "stored", len(a.disk)+len(small.disk), 3)
}

func TestAJumpOfTheWallClockMovesNoTimer(t *testing.T) {
	n := newNet(t)
	a := n.join()
	for _, n.wallJump = range []time.Duration{0, 24 * time.Hour, -48 * time.Hour} {
		n.pass(50 * time.Second)
	}
	for i, h := range n.air {
		want(t, "time", h.at, time.Duration(i)*time.Minute)
	}
	want(t, "sent", a.sent(), strings.TrimSpace(strings.Repeat(jdssiem.HeartBeat.String()+" ", 3)))
}
