package jdss

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

func TestSendingIsPacedToTheRate(t *testing.T) {
	n := newNet(t)
	a, b := n.join(rate(2400)), n.join()
	a.send(jdssdm.Sketch, "large", "x"+ballast("", 6000))
	n.pass(time.Minute - 1)
	var free time.Duration
	for _, h := range n.air {
		if h.from == a {
			want(t, "start", h.at, free)
			free += time.Duration(h.size+20+8) * 8 * time.Second / 2400
		}
	}
	want(t, "delivered", b.got(), "large")
}

func TestCasevacAndProtocolMessagesOvertakeBulkData(t *testing.T) {
	n := newNet(t)
	a, b := n.join(rate(2400)), n.join()
	a.send(jdssdm.Sketch, "bulk", "x"+ballast("", 20000))
	n.pass(10 * time.Second)
	a.send(jdssdm.ContactSighting, "contact", "y")
	a.send(jdssdm.GenInfo, "chat")
	a.send(jdssdm.Casevac, "casevac")
	n.pass(100 * time.Second)
	want(t, "sent", a.sent(), "HeartBeat casevac chat contact HeartBeat bulk")
	want(t, "delivered", b.got(), "casevac chat contact bulk")
}

func TestANewPresenceReplacesAnUnsentOneOfTheSameObjects(t *testing.T) {
	n := newNet(t)
	a := n.join(rate(2400))
	a.send(jdssdm.Presence, "old", "x")
	a.send(jdssdm.Presence, "other", "y")
	a.send(jdssdm.Presence, "new", "x")
	n.pass(10 * time.Second)
	want(t, "sent", a.sent(), "HeartBeat other new")
	want(t, "stored", len(a.disk), 0)
}

func TestPresenceIsRepeatedOnlyWhileFresh(t *testing.T) {
	n := newNet(t)
	a, b := n.join(func(c *Config) { c.Timers.Heartbeat = 0 }), n.join()
	a.send(jdssdm.Presence, "p", "x")
	n.pass(90*time.Second - 1)
	want(t, "in 90 s", a.sent(), "p p p")
	n.pass(time.Hour)
	want(t, "afterwards", a.sent(), "p")
	want(t, "delivered", b.got(), "p")
}

func TestPresenceCannotStarveOtherMessages(t *testing.T) {
	n := newNet(t)
	a, b := n.join(rate(2400)), n.join()
	a.send(jdssdm.Sketch, "sketch", "s"+ballast("", 3000))
	for i := range 300 {
		a.send(jdssdm.Presence, fmt.Sprint(i), "x")
		n.pass(100 * time.Millisecond)
	}
	want(t, "objects", b.objects(), "s x")
}

func TestRadioSilenceSendsNothingAndTheNetCatchesUp(t *testing.T) {
	n := newNet(t)
	a, b := n.join(rate(9600)), n.join()
	a.send(jdssdm.Sketch, "half-sent", "x"+ballast("", 6000))
	n.pass(2 * time.Second)
	a.SetSilent(n.now(), true)
	n.air = nil
	for i := range 15 { // more than the repair window
		a.send(jdssdm.GenInfo, fmt.Sprint(i))
	}
	a.send(jdssdm.Presence, "stale", "u")
	b.send(jdssdm.Sketch, "missed", "y")
	n.lost(time.Second)
	n.pass(30 * time.Minute)
	want(t, "probed", a.Probe(n.now()), 0)
	for _, h := range n.air {
		if h.from == a {
			t.Fatalf("a datagram left at %v", h.at)
		}
	}
	a.SetSilent(n.now(), false)
	n.pass(time.Minute)
	want(t, "b", b.got(), "0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 half-sent")
	want(t, "a", a.got(), "missed")
}

func TestTheQueueIsBoundedWithRoomKeptForCasevac(t *testing.T) {
	n := newNet(t)
	a := n.join()
	a.SetLink(n.now(), false)
	large := compose(jdssdm.GenInfo, "m", "x"+ballast("", 50000))
	var err error
	for i := 0; err == nil && i < 100; i++ {
		_, err = a.Send(n.now(), large, 0)
	}
	if !errors.Is(err, ErrBusy) {
		t.Fatalf("after %d messages: %v", len(a.disk), err)
	}
	a.send(jdssdm.Casevac, "casevac", "x"+ballast("", 50000))
}

func TestAReplyOfManySegmentsAddsUpOverItsRepeats(t *testing.T) {
	n := newNet(t)
	a, b := n.join(mtu(200)), n.join()
	a.send(jdssdm.Sketch, "large", "x"+ballast("", 4000))
	n.lost(0)
	// No sending arrives whole: each loses either the odd or the even segments.
	round := 0
	n.lose = func(h heard) bool {
		if h.header.Length > 1000 && h.header.Segment == 0 {
			round++
		}
		return h.header.Length > 1000 && int(h.header.Segment)%2 == round%2
	}
	n.pass(5 * time.Minute)
	want(t, "delivered", b.got(), "large")
	want(t, "replies", strings.Count(a.sent(), "MessageSyncReply"), 2)
}
