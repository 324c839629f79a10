package force

import (
	"cmp"
	"errors"
	"sort"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

var errPictureFull = errors.New("the bridges follow at most 2048 units")

// A Unit is the state of one unit, ours or another gateway's.
type Unit struct {
	ownforce.Identity
	Position *ownforce.Position // nil if it has none
	Heard    time.Time          // when that last came
	End      time.Time          // zero unless its gateway gave one
	Own      bool               // a bridge of this node reports it
	Local    string             // that bridge's name for it
	Gone     bool
}

// known is a unit in the picture. One that is gone stays for a while, so that a late report cannot bring it back.
type known struct {
	Unit
	latest   time.Time // of its positions
	touched  time.Time
	listedBy []lister
}

// A lister is the author of an identification. Two gateways that hear one phone both list it.
type lister struct{ gateway, originator string }

// Unit returns a unit that is not gone.
func (f *Force) Unit(oid string) (Unit, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if k := f.units[oid]; k != nil && !k.Gone {
		return k.Unit, true
	}
	return Unit{}, false
}

// Units returns the current units, by name.
func (f *Force) Units() []Unit {
	now := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	var list []Unit
	for _, k := range f.units {
		if !k.Gone && !k.lapsed(now) {
			list = append(list, k.Unit)
		}
	}
	// Not slices.SortFunc, which would add 15 KiB to the board's binary for this type.
	sort.Slice(list, func(i, j int) bool {
		return cmp.Or(cmp.Compare(list[i].Name, list[j].Name), cmp.Compare(list[i].OID, list[j].OID)) < 0
	})
	return list
}

func (k *known) lapsed(now time.Time) bool {
	return !k.Own && (now.Sub(k.touched) > jdssdm.DefaultLifetime || ended(k.End, now))
}

func ended(end, now time.Time) bool { return !end.IsZero() && !now.Before(end) }

// find adds the unit if it is new. It returns nil if there is no room, of which our own always have some.
func (f *Force) find(now time.Time, identity ownforce.Identity, own bool) *known {
	k := f.units[identity.OID]
	if k == nil {
		if len(f.units) >= MaxUnits && (own || now.Sub(f.swept) >= time.Second) {
			f.sweep(now)
		}
		if len(f.units) >= MaxUnits && !own {
			for _, r := range f.readers {
				r.tally.Drop("too_many_units", errPictureFull)
			}
			return nil
		}
		k = &known{Unit: Unit{Identity: identity}}
		f.units[identity.OID] = k
	}
	k.touched = now
	return k
}

func (f *Force) sweep(now time.Time) {
	f.swept = now
	for oid, k := range f.units {
		if k.Gone || k.lapsed(now) {
			delete(f.units, oid)
		}
	}
}

// own puts a bridge's report in the picture at once, since only the radio needs batches.
func (f *Force) own(now time.Time, r Report) {
	k := f.find(now, r.Identity, true)
	k.Unit = Unit{Identity: r.Identity, Position: r.Position, Heard: now, Own: true, Local: r.Local}
	if r.Position != nil {
		f.moved(now, k)
	}
}

func (f *Force) moved(now time.Time, k *known) {
	t := k.Position.Time.Truncate(time.Millisecond) // as JDSSDM has it
	f.publish(Update{At: now, Unit: new(k.Unit), Moved: !t.Equal(k.latest)})
	k.latest = t
}

func (f *Force) forget(now time.Time, k *known) {
	if !k.Gone {
		k.Gone, k.Position = true, nil
		f.publish(Update{At: now, Unit: new(k.Unit)})
		k.Own, k.Local = false, ""
	}
}

// recall fills in, from the gateway's own picture, the names that were sent before we listened.
func (f *Force) recall(reports []jdssdm.Report) {
	now := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	for i := range reports {
		if identity, ok := identityOf(&reports[i]); ok && identity.Name != "" {
			if k := f.find(now, identity, false); k != nil && !k.Own {
				k.Name, k.Hostility, k.End = identity.Name, identity.Hostility, reports[i].End
			}
		}
	}
}
