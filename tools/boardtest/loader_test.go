//go:build board && linux

package boardtest

import (
	"bytes"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
)

// TestLoaderChoosesTheSlot runs the boot script in each U-Boot that can be emulated, as far as the kernel.
func TestLoaderChoosesTheSlot(t *testing.T) {
	long(t)
	t.Parallel()
	const a, b = card.SlotA, card.SlotB
	trial := func(good card.Slot, tries int) card.State { return card.State{Good: good, Trial: true, Tries: tries} }
	first, second := card.StateAreas[0].Offset, card.StateAreas[1].Offset
	for _, board := range []string{"qemu-virt", "nanopi-neo"} {
		for name, c := range map[string]struct {
			before card.State
			spoil  []int64
			tried  string
			after  card.State
		}{
			"the good slot":           {card.State{Good: b}, nil, "b", card.State{Good: b}},
			"a trial is counted":      {trial(a, 3), nil, "b", trial(a, 2)},
			"the last try":            {trial(b, 1), nil, "a", trial(b, 0)},
			"no tries left":           {trial(a, 0), nil, "a", trial(a, 0)},
			"a damaged trial":         {trial(a, 2), []int64{b.Area().Offset + 1<<20}, "ba", trial(a, 1)},
			"a good slot gone bad":    {card.State{Good: a}, []int64{a.Area().Offset}, "ab", card.State{Good: a}},
			"a damaged copy of state": {trial(a, 2), []int64{first}, "b", trial(a, 1)},
			"no state":                {card.State{Good: b}, []int64{first, second}, "a", card.State{}},
		} {
			t.Run(board+"/"+name, func(t *testing.T) {
				m := qemu.New(t, workshop.Stock(t, board))
				_, err := m.Card.WriteAt(m.Card.Region(a.Area()), b.Area().Offset)
				must(t, err)
				must(t, card.WriteState(m.Card, c.before))
				for _, offset := range c.spoil {
					m.Card.Spoil(offset)
				}
				var tried string
				for _, rest := range strings.Split(m.PowerOn().Await("Starting kernel"), "fieldgate: starting slot ")[1:] {
					tried += rest[:1]
				}
				m.PowerCut()
				after, _ := card.ReadState(m.Card)
				if tried != c.tried || after != c.after || !bytes.Equal(m.Card.Region(card.StateAreas[0]), m.Card.Region(card.StateAreas[1])) {
					t.Errorf("tried %s and left %+v, want %s and %+v in both copies", tried, after, c.tried, c.after)
				}
			})
		}
	}
}
