// Package tally counts what one direction of a bridge takes, passes on and drops.
package tally

import (
	"log/slog"
	"maps"
	"net/netip"
	"sync"

	"github.com/fieldgate/fieldgate/firmware/service"
)

// Counts is a snapshot of a Tally.
type Counts struct {
	In  uint64 `json:"in"`
	Out uint64 `json:"out"`
	// Skipped is what was left out by design, and Dropped what was lost, each by reason.
	Skipped map[string]uint64 `json:"skipped"`
	Dropped map[string]uint64 `json:"dropped"`
}

// A Tally is safe for concurrent use, and does not allocate once it has seen each reason.
type Tally struct {
	log     *slog.Logger
	limited service.Problems // for its limit on logging

	mu     sync.Mutex
	counts Counts
}

// New returns a tally that logs drops.
func New(log *slog.Logger) *Tally {
	return &Tally{log: log, counts: Counts{Skipped: map[string]uint64{}, Dropped: map[string]uint64{}}}
}

// In counts one item taken.
func (t *Tally) In() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts.In++
}

// Out counts one item passed on.
func (t *Tally) Out() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts.Out++
}

// Skip counts an item that was not meant to cross. reason is a snake_case constant.
func (t *Tally) Skip(reason string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts.Skipped[reason]++
}

// Drop counts and logs an item that was lost. err may be nil.
func (t *Tally) Drop(reason string, err error) { t.drop(reason, 1, err) }

// Behind counts n items that were lost because the bridge did not keep up.
func (t *Tally) Behind(n uint64) {
	if n > 0 {
		t.drop("queue_full", n, nil)
	}
}

// Done is Out if err is nil, and else Drop.
func (t *Tally) Done(reason string, err error) {
	if err != nil {
		t.Drop(reason, err)
	} else {
		t.Out()
	}
}

func (t *Tally) drop(reason string, n uint64, err error) {
	t.limited.Count(t.log, reason, netip.AddrPort{}, err)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts.Dropped[reason] += n
}

// Counts returns the totals.
func (t *Tally) Counts() Counts {
	t.mu.Lock()
	defer t.mu.Unlock()
	c := t.counts
	c.Skipped, c.Dropped = maps.Clone(c.Skipped), maps.Clone(c.Dropped)
	return c
}

// Lost returns the sum of Dropped.
func (c Counts) Lost() (n uint64) {
	for _, count := range c.Dropped {
		n += count
	}
	return n
}
