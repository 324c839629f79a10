package force

import (
	"errors"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// returnWithin is how long a unit from before a restart has to be reported again.
const returnWithin = 2 * time.Minute

var errFull = errors.New("the bridges of one node report at most 256 units")

// A Report is a bridge's latest word on one of its units.
type Report struct {
	ownforce.Identity
	Position *ownforce.Position // nil if it has none now
	Local    string             // the bridge's own name for it
	Life     time.Duration      // after which it is deleted; 0 for never
}

// A member is a unit that this node reports.
type member struct {
	Report
	tally     *tally.Tally
	expires   time.Time
	announced bool // an identification has had it
	placed    bool // a presence has had it
	fresh     bool // its position is not yet counted as sent or skipped
	// covered is until when another gateway, which hears the same source, reports its position.
	covered time.Time
}

// A roster is the members, and when they are next reported.
type roster struct {
	members map[string]*member
	deleted []ownforce.Identity // since the last identification
	changed bool                // likewise

	identified time.Time // when last
	changesAt  time.Time // the earliest for an identification, or a newcomer's presence
	batchAt    time.Time
}

// Report takes a unit's state, and counts on t what becomes of it. It never waits for the network.
func (f *Force) Report(r Report, t *tally.Tally) {
	now := time.Now()
	r.Name, r.TypeName = ownforce.Shorten(r.Name), ownforce.Shorten(r.TypeName)
	f.mu.Lock()
	defer f.mu.Unlock()
	m := f.roster.members[r.OID]
	if m == nil {
		if len(f.roster.members) >= MaxOwn {
			t.Drop("too_many_units", errFull)
			return
		}
		m = new(member)
		f.roster.members[r.OID] = m
	}
	// Receivers forget, after an hour, a unit that has had no position (DOL030).
	forgotten := m.Position == nil && r.Position != nil && now.Sub(f.roster.identified) > jdssdm.DefaultLifetime/2
	changed, expires := m.Identity != r.Identity || forgotten, time.Time{}
	if r.Life > 0 {
		expires = now.Add(r.Life)
	}
	if changed || m.Position == nil && r.Position != nil || !expires.IsZero() && (m.expires.IsZero() || expires.Before(m.expires)) {
		f.signal()
	}
	m.settle("superseded")
	m.Report, m.tally, m.expires, m.fresh = r, t, expires, r.Position != nil
	f.roster.changed = f.roster.changed || changed
	f.own(now, r)
}

// settle counts a position that will not be sent.
func (m *member) settle(reason string) {
	if m.fresh {
		m.tally.Skip(reason)
	}
	m.fresh = false
}

// Withdraw deletes a unit, and reports whether it was one of ours.
func (f *Force) Withdraw(oid string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	m := f.roster.members[oid]
	if m != nil {
		f.remove(time.Now(), m)
		f.signal()
	}
	return m != nil
}

func (f *Force) remove(now time.Time, m *member) {
	m.settle("superseded")
	delete(f.roster.members, m.OID)
	if m.announced {
		f.roster.deleted, f.roster.changed = append(f.roster.deleted, m.Identity), true
	}
	if k := f.units[m.OID]; k != nil {
		f.forget(now, k)
	}
}

func (f *Force) signal() {
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

func (f *Force) unannounced(oid string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	m := f.roster.members[oid]
	return m != nil && !m.announced
}

// adopt makes members of the units that bridges identified before a restart.
// Those that are not reported again are deleted, like any that go stale.
func (f *Force) adopt(reports []jdssdm.Report, self string, keep time.Duration) {
	now := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	f.self = self
	for i := range reports {
		r := &reports[i]
		identity, ok := identityOf(r)
		if !ok || r.Source != self || OriginOf(r.OID) == Foreign && OriginOf(r.Group) != Node {
			continue
		}
		if f.roster.members[r.OID] == nil {
			f.roster.members[r.OID] = &member{Report: Report{Identity: identity}, expires: now.Add(keep)}
			f.own(now, Report{Identity: identity})
		}
		f.roster.members[r.OID].announced = true
	}
}

func identityOf(r *jdssdm.Report) (ownforce.Identity, bool) {
	class, ok := ownforce.ClassOf(r.Element)
	ok = ok && (r.Kind == jdssdm.Presence || r.Kind == jdssdm.Identification)
	return ownforce.Identity{Class: class, OID: r.OID, Name: r.Name, Hostility: r.Hostility}, ok
}
