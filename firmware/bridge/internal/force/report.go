package force

import (
	"context"
	"slices"
	"sort"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// batchSize is the most positions in a message. That many fit one datagram,
// so a lost datagram never costs more than its own.
const batchSize = 32

// period is a little under the interval, so that each batch replaces the one
// before just ahead of the gateway's repeating it.
func (f *Force) period() time.Duration { return f.interval - f.interval/50 }

// gap is the least time between identifications, which gathers a squad that switches on together.
func (f *Force) gap() time.Duration { return f.interval / 6 }

func (f *Force) report(ctx context.Context) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-timer.C:
		case <-f.wake:
		case <-ctx.Done():
			return nil
		}
		f.step(time.Now())
		timer.Stop()
		if next := f.next(); !next.IsZero() {
			timer.Reset(time.Until(next))
		}
	}
}

// step sends what is due.
func (f *Force) step(now time.Time) {
	f.mu.Lock()
	for _, m := range f.roster.sorted() {
		if !m.expires.IsZero() && !now.Before(m.expires) {
			f.remove(now, m)
		}
	}
	changes := !now.Before(f.roster.changesAt)
	identify := changes && f.roster.changed
	entities, tallies := f.takePositions(now, changes)
	f.mu.Unlock()

	if identify {
		f.identify(now)
	}
	for start := 0; start < len(entities); start += batchSize {
		end := min(start+batchSize, len(entities))
		_, err := f.send(&ownforce.Message{Kind: jdssdm.Presence, Entities: entities[start:end]})
		for _, t := range tallies[start:end] {
			if t != nil {
				t.Done(Refused, err)
			}
		}
	}
}

// takePositions returns all positions if a batch is due, or else those of newcomers
// if they may go. Each has its tally, unless it was counted before.
func (f *Force) takePositions(now time.Time, newcomers bool) (entities []ownforce.Entity, tallies []*tally.Tally) {
	r := &f.roster
	all := !now.Before(r.batchAt)
	for _, m := range r.sorted() {
		if m.Position == nil || !all && (m.placed || !newcomers) {
			continue
		}
		if m.placed = true; all {
			r.batchAt = now.Add(f.period())
		} else {
			r.changesAt = now.Add(f.gap())
		}
		if now.Before(m.covered) {
			m.settle("other_gateway")
			continue
		}
		entities, tallies = append(entities, ownforce.Entity{Identity: m.Identity, Position: m.Position}), append(tallies, nil)
		if m.fresh {
			tallies[len(tallies)-1], m.fresh = m.tally, false
		}
	}
	return entities, tallies
}

func (r *roster) sorted() []*member {
	list := make([]*member, 0, len(r.members))
	for _, m := range r.members {
		list = append(list, m)
	}
	sort.Slice(list, func(i, j int) bool { return list[i].OID < list[j].OID })
	return list
}

// identify sends the whole roster, with what has left it since the last time.
func (f *Force) identify(now time.Time) {
	f.identifying.Lock()
	defer f.identifying.Unlock()
	r, m := &f.roster, ownforce.Message{Kind: jdssdm.Identification}
	f.mu.Lock()
	deleted := slices.DeleteFunc(r.deleted, func(gone ownforce.Identity) bool { return r.members[gone.OID] != nil })
	for _, gone := range deleted {
		m.Entities = append(m.Entities, ownforce.Entity{Identity: gone, Deleted: true})
	}
	for _, member := range r.sorted() {
		m.Entities, member.announced = append(m.Entities, ownforce.Entity{Identity: member.Identity}), true
	}
	r.deleted, r.changed = nil, false
	f.mu.Unlock()
	if len(m.Entities) == 0 {
		return
	}
	accepted, err := f.send(&m)

	f.mu.Lock()
	defer f.mu.Unlock()
	// However fast the roster changes, it leaves the radio half of its time.
	r.identified, r.changesAt = now, now.Add(max(f.gap(), time.Duration(2*accepted.WaitSeconds*float64(time.Second))))
	if err != nil {
		// A unit that the next identification lacks is gone all the same, so the list can be cut.
		r.deleted, r.changed = append(deleted[:min(len(deleted), MaxOwn)], r.deleted...), true
		f.signal()
	}
}

// next returns when step has work, or the zero time.
func (f *Force) next() (next time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	now, r := time.Now(), &f.roster
	due := func(t time.Time) {
		if t.Before(now) {
			t = now
		}
		if next.IsZero() || t.Before(next) {
			next = t
		}
	}
	if r.changed {
		due(r.changesAt)
	}
	for _, m := range r.members {
		if !m.expires.IsZero() {
			due(m.expires)
		}
		if m.Position != nil {
			if due(r.batchAt); !m.placed {
				due(r.changesAt)
			}
		}
	}
	return next
}
