//go:build board && linux

package boardtest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/card"
	updater "github.com/fieldgate/fieldgate/firmware/service/update"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A stage of an update begins when the card or fieldctl shows it. A cut falls up to spread later.
type stage struct {
	name    string
	spread  time.Duration
	reached func() bool
}

// stagesOf lists them in order. Each stays reached for longer than the test takes to look.
func stagesOf(m *qemu.Machine, fieldctl *rig.Process, idle card.Slot, version string) []stage {
	printed := func(text string) func() bool {
		return func() bool { return strings.Contains(fieldctl.Stderr.String(), text) }
	}
	header := func() card.Header { h, _ := card.ReadHeader(m.Card, idle); return h }
	state := func() card.State { s, _ := card.ReadState(m.Card); return s }
	return []stage{
		{"sending", 2 * time.Second, printed("the board lacks")},
		{"writing the slot", 500 * time.Millisecond, func() bool { return header().Version == "" || header().Version == version }},
		{"reading it back", 2 * time.Second, func() bool { return header().Version == version }},
		{"shutting down", 3 * time.Second, func() bool { return state().Trial || state().Good == idle }},
		{"booting the trial", 10 * time.Second, func() bool { return state().Tries < card.MaxTries }},
		{"on trial", 2 * time.Second, func() bool { return printed("is on trial")() || state().Good == idle }},
		{"being kept", 5 * time.Millisecond, func() bool { return state().Good == idle }},
	}
}

func TestPowerCutsDuringAnUpdateLeaveTheOldSystemOrTheNew(t *testing.T) {
	t.Parallel()
	cuts, seed := qemu.Cuts(t)
	const perCard = 25
	for from := 0; from < cuts; from += perCard {
		t.Run(fmt.Sprint("card", 1+from/perCard), func(t *testing.T) { cutUpdates(t, seed, from, min(from+perCard, cuts)) })
	}
}

// cutUpdates makes the cuts with the numbers from up to to, one after the other on one card.
func cutUpdates(t *testing.T, seed uint64, from, to int) {
	t.Parallel()
	random := rand.New(rand.NewPCG(seed, uint64(from)))
	f, spec := newFleet(t), workshop.Spec(t, "qemu-virt")
	m := f.board(workshop.Stock(t, "qemu-virt"), "2s")
	stock := m.Card.Region(card.SlotA.Area())
	systems := map[string][]byte{spec.Version: stock}
	first := m.PowerOn().Until("JDSS running", jdssRuns)
	for now, cut := first, from; cut < to; cut++ {
		// The idle slot gets a header over rubbish, so that starting it too early cannot go unseen.
		idle, version := now.Board.Slot.Other(), fmt.Sprint("v", cut+2)
		_, err := m.Card.WriteAt(append(stock[:card.SectorSize:card.SectorSize], make([]byte, len(stock)-card.SectorSize)...), idle.Area().Offset)
		must(t, err)
		var bundle string
		bundle, systems[version] = f.release(spec, version)

		fieldctl := rig.Background(t, m.To("update", bundle)...)
		stages := stagesOf(m, fieldctl, idle, version)
		stages = stages[:1+(int(seed%7)+2*cut)%len(stages)] // any seven cuts in a row reach every stage
		for _, s := range stages {
			for deadline := time.Now().Add(qemu.Patience); !s.reached(); time.Sleep(5 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatalf("cut %d: the update never got as far as %s:\n%s", cut+1, s.name, fieldctl.Stderr.String())
				}
			}
		}
		last := stages[len(stages)-1]
		delay := time.Duration(random.Int64N(int64(last.spread)))
		time.Sleep(delay)
		m.PowerCut()
		fieldctl.Interrupt()

		old := now.Update.Version
		now = m.PowerOn().Until("JDSS running", jdssRuns)
		t.Logf("cut %d, %v into %s: %s became %s", cut+1, delay.Round(time.Millisecond), last.name, old, now.Update.Version)
		keepsData(t, now, first)
		if v := now.Update.Version; v != old && v != version || !bytes.HasPrefix(m.Card.Region(now.Board.Slot.Area()), systems[v]) {
			t.Fatalf("the board runs neither all of %s nor all of %s: %+v", old, version, now)
		}
		if now.Update.State != updater.Permanent {
			t.Fatalf("one power cut cost the update: %+v", now.Update)
		}
		systems = map[string][]byte{now.Update.Version: systems[now.Update.Version]}
	}
}
