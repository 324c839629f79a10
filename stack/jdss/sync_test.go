package jdss

import (
	"errors"
	"fmt"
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
