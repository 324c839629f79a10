package rcsource

import (
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// Limits on what a merger holds back.
const (
	mergeWait     = 250 * time.Millisecond // for live data
	mergeBytes    = 256 << 10
	mergeMessages = 1024
)

// A merger puts originals in the order of their timestamps. Messages of
// different MDIDs do not arrive in that order, yet time must not go back in
// the one sequence that they are packed into (26.5.2).
type merger struct {
	held  []heldMessage // by point
	bytes int
	spare [][]byte
	out   tmns.Message
}

type heldMessage struct {
	wire    []byte
	point   time.Duration
	arrived time.Time
}

func (g *merger) add(m *tmns.Message, point time.Duration) {
	var buf []byte
	if n := len(g.spare); n > 0 {
		buf, g.spare = g.spare[n-1], g.spare[:n-1]
	}
	buf, _ = m.Append(buf[:0]) // what was decoded can be encoded
	i := len(g.held)
	for i > 0 && g.held[i-1].point > point {
		i--
	}
	g.held, g.bytes = slices.Insert(g.held, i, heldMessage{buf, point, time.Now()}), g.bytes+cap(buf)
}

func (g *merger) full() bool { return g.bytes > mergeBytes || len(g.held) > mergeMessages }

// wait returns how much longer the earliest message is to be held, if there is one.
func (g *merger) wait() (d time.Duration, holding bool) {
	if len(g.held) == 0 {
		return 0, false
	}
	return mergeWait - time.Since(g.held[0].arrived), true
}

// take removes the earliest message, which is valid until the next add.
func (g *merger) take() (*tmns.Message, time.Duration) {
	h := g.held[0]
	g.held, g.bytes, g.spare = slices.Delete(g.held, 0, 1), g.bytes-cap(h.wire), append(g.spare, h.wire)
	_ = g.out.Decode(h.wire)
	return &g.out, h.point
}
