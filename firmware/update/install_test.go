package update

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/card"
)

var errPowerCut = errors.New("power cut")

// A weakCard loses power at operation number cutAt. Each sector written since the last Sync is
// then old, new or rubbish, as a card's cache may leave it.
type weakCard struct {
	stored, cached map[int64]string
	steps, cutAt   int
	random         *rand.Rand
	stuck          int64 // a sector that keeps what it had
}

func newCard(t *testing.T, running []byte) *weakCard {
	c := &weakCard{stored: map[int64]string{}, cached: map[int64]string{}}
	for _, s := range []card.Slot{card.SlotA, card.SlotB} {
		must(t, card.WriteSystem(c, s, bytes.NewReader(running), int64(len(running))))
	}
	return c
}

func (c *weakCard) ReadAt(b []byte, offset int64) (int, error) {
	clear(b)
	for i := 0; i < len(b); i += card.SectorSize {
		copy(b[i:], c.stored[offset+int64(i)])
	}
	return len(b), nil
}

func (c *weakCard) WriteAt(b []byte, offset int64) (int, error) {
	for i := 0; i < len(b); i += card.SectorSize {
		c.cached[offset+int64(i)] = string(b[i : i+card.SectorSize])
	}
	return len(b), c.step()
}

func (c *weakCard) Sync() error {
	if err := c.step(); err != nil {
		return err
	}
	delete(c.cached, c.stuck)
	maps.Copy(c.stored, c.cached)
	clear(c.cached)
	return nil
}

func (c *weakCard) step() error {
	if c.steps++; c.cutAt == 0 || c.steps < c.cutAt {
		return nil
	}
	for _, offset := range slices.Sorted(maps.Keys(c.cached)) {
		if c.steps == c.cutAt {
			c.stored[offset] = []string{c.stored[offset], c.cached[offset], "rubbish"}[c.random.IntN(3)]
		}
	}
	clear(c.cached)
	return errPowerCut
}

// starts returns the system that the boot loader would start first.
func (c *weakCard) starts(t *testing.T) []byte {
	state, err := card.ReadState(c)
	must(t, err)
	slot := state.Good
	if state.Trial && state.Tries > 0 {
		slot = slot.Other()
	}
	_, system, err := card.ReadSystem(c, slot)
	must(t, err)
	b := make([]byte, system.Size())
	_, err = system.ReadAt(b, 0)
	must(t, err)
	return b
}

func TestAPowerCutAtAnyStepLeavesTheOldSystemOrTheNew(t *testing.T) {
	_, old := release(t, "v1", 3000)
	bundle, system := release(t, "v2", 5000)
	m, _ := ReadManifest(bundle)
	for _, before := range []card.State{{Good: card.SlotA}, {Good: card.SlotA, Trial: true, Tries: 2}, {Good: card.SlotB}} {
		for seed := range uint64(20) {
			for cutAt, err := 1, errPowerCut; err != nil; cutAt++ {
				c := newCard(t, old)
				must(t, card.WriteState(c, before))
				c.steps, c.cutAt, c.random = 0, cutAt, rand.New(rand.NewPCG(seed, uint64(cutAt)))
				if err = Install(c, card.SlotA, m, bytes.NewReader(system)); err != nil && !errors.Is(err, errPowerCut) {
					t.Fatal(err)
				}
				if got := c.starts(t); !bytes.Equal(got, system) && (err == nil || !bytes.Equal(got, old)) {
					t.Fatalf("from %+v, seed %d, a cut at step %d leaves a mix", before, seed, cutAt)
				}
			}
		}
	}
}

func TestInstallWritesNothingAlteredAndTriesNothingMiswritten(t *testing.T) {
	_, old := release(t, "v1", 3000)
	bundle, system := release(t, "v2", 3000)
	m, _ := ReadManifest(bundle)
	c := newCard(t, old)
	if c.steps = 0; Install(c, card.SlotA, m, bytes.NewReader(old)) != ErrAltered || c.steps != 0 {
		t.Error("an altered system was written")
	}
	c.stuck = card.SlotB.Area().Offset + 1024
	if err := Install(c, card.SlotA, m, bytes.NewReader(system)); err == nil || !strings.Contains(err.Error(), "replace the card") {
		t.Errorf("a failing card: %v", err)
	}
	if _, err := card.ReadHeader(c, card.SlotB); err != card.ErrEmptySlot || !bytes.Equal(c.starts(t), old) {
		t.Error("the miswritten slot can be started")
	}
}
