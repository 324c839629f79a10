package jdss

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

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

func TestAnObjectThatOutgrowsItsSetMovesAndNoLateRepairUndoesIt(t *testing.T) {
	for _, restart := range []bool{false, true} {
		n := newNet(t)
		a, b := n.join(), n.join()
		a.send(jdssdm.Sketch, "filler", "f"+ballast("f", 40000))
		a.send(jdssdm.Sketch, "small", "x", "y")
		a.send(jdssdm.Sketch, "grown", "x"+ballast("x", 40000))
		if restart {
			a.restart()
		}
		n.lose = func(h heard) bool { return h.header.Length < 1000 }
		n.pass(0)
		want(t, "at first", b.got(), "filler grown")
		n.lose = func(heard) bool { return false }
		n.pass(2 * time.Minute)
		want(t, "objects", b.objects(), "f x y")
		want(t, "the older state was delivered", strings.Contains(b.got(), "small"), false)
	}
}

func TestWhatCannotBeCarriedIsRefusedWithTheReason(t *testing.T) {
	n := newNet(t)
	a, small := n.join(), n.join(mtu(64))
	many := make([]string, maxOwnObjects+1)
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
		{a, compose(jdssdm.NBC, "m", many...), "6001 current objects"},
		{a, []byte("<a>"), "root element"},
	} {
		if _, err := c.on.Send(n.now(), c.xml, 0); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("error %v, want %q", err, c.reason)
		}
	}
	want(t, "stored", len(a.disk)+len(small.disk), 0)
}

// Overlays grow by updates past what one set holds, and are replaced, under loss and restarts.
func TestAReceiverInSyncLacksNothingOfOverlaysSplitAcrossSets(t *testing.T) {
	for seed := range uint64(12) {
		n, random := newNet(t), rand.New(rand.NewPCG(seed, 5))
		a, b := n.join(mtu(64)), n.join() // a set holds 16 kB
		n.lose = func(h heard) bool { return h.header.Segment == 0 && random.Float64() < 0.4 }
		for i := range 25 {
			head := fmt.Sprintf(`<OverlayMsg><Overlay IsUpdate="%t"><OID>v%d</OID>`, random.IntN(5) > 0, random.IntN(2))
			xml := compose(jdssdm.Overlay, fmt.Sprint(i), fmt.Sprint(random.IntN(10), ballast(fmt.Sprint(i), 4000)))
			xml = bytes.Replace(bytes.Replace(xml, []byte("<OverlayMsg>"), []byte(head), 1), []byte("</Unit>"), []byte("</Unit></Overlay>"), 1)
			if _, err := a.Send(n.now(), xml, 0); err != nil {
				t.Fatal(err)
			}
			if n.pass(time.Duration(random.IntN(10)) * time.Second); random.IntN(20) == 0 {
				a.restart()
			}
		}
		n.pass(30 * time.Minute)
		want(t, "overflow sets", len(a.Status(n.now()).SyncSets) > 1, true)
		want(t, fmt.Sprint("objects with seed ", seed), b.objects(), a.objects())
	}
}
