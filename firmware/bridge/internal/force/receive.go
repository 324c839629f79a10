package force

import (
	"context"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

const (
	// A position up to lateBy older than the latest came out of order. Beyond that, the sender's clock was set.
	lateBy = 2 * time.Minute
	// maxListers is more gateways than ever report one unit.
	maxListers = 8
)

func (f *Force) watchPeers(ctx context.Context) error {
	return f.gateway.Watch(ctx, f.seq, func(r jdss.Received) error {
		f.seq = r.Seq
		f.receive(r, false)
		return nil
	})
}

// watchApplication follows what is sent through this node's control socket. The stream begins in the past.
func (f *Force) watchApplication(ctx context.Context) error {
	first := true
	return f.gateway.WatchSent(ctx, func(r jdss.Received) error {
		if first {
			r.Missed, first = 0, false
		}
		if r.Seq > f.sentSeq && (f.sentSeq > 0 || !r.Time.Before(f.born)) {
			f.sentSeq = r.Seq
			f.receive(r, true)
		}
		return nil
	})
}

func (f *Force) receive(r jdss.Received, own bool) {
	if r.Missed > 0 {
		f.eachReader(func(reader *Reader) { reader.tally.Behind(r.Missed) })
		if reports, _, err := f.gateway.Picture(); err == nil {
			f.recall(reports)
		}
	}
	m := new(ownforce.Message)
	switch r.Type {
	case jdssdm.Presence, jdssdm.Identification, jdssdm.GenInfo, jdssdm.Receipt:
		if err := m.Decode([]byte(r.XML)); err != nil {
			f.eachReader(func(reader *Reader) { reader.tally.Drop("malformed", err) })
			return
		}
	default:
		m.Kind = r.Type
	}
	if own && OriginOf(m.Originator) != Foreign {
		return // a bridge made it
	}
	now := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	switch m.Kind {
	case jdssdm.Presence:
		for i := range m.Entities {
			f.place(now, r.Sender, &m.Entities[i])
		}
	case jdssdm.Identification:
		f.list(now, lister{r.Sender, m.Originator}, m.Entities)
	case jdssdm.GenInfo, jdssdm.Receipt:
		f.publish(Update{At: now, Message: m, size: int64(len(r.XML))})
	default:
		f.publish(Update{At: now, Message: m})
	}
}

// place takes one position of a presence.
func (f *Force) place(now time.Time, sender string, e *ownforce.Entity) {
	p := e.Position
	if p == nil {
		return
	}
	if m := f.roster.members[e.OID]; m != nil {
		// Of two gateways that hear one source, the lower GatewayID reports it, for as long as it keeps up.
		if sender < f.self && m.Position != nil && m.Position.Time.Sub(p.Time) < f.interval {
			m.covered = now.Add(f.interval * 3 / 2)
		}
		return
	}
	k := f.find(now, e.Identity, false)
	if k == nil || ended(k.End, now) {
		return
	}
	if p.Time.IsZero() {
		p.Time = now
	}
	if behind := k.latest.Sub(p.Time); behind > 0 && behind < lateBy || behind == 0 && k.Position == nil {
		return
	}
	k.Position, k.Heard, k.Gone = p, now, false
	f.moved(now, k)
}

// list takes an identification, which names all the units that its author still has.
func (f *Force) list(now time.Time, by lister, entities []ownforce.Entity) {
	current := make(map[string]bool, len(entities))
	for i := range entities {
		e := &entities[i]
		if !e.Deleted && !ended(e.End, now) {
			current[e.OID] = true
			f.name(now, by, e)
		} else if k := f.units[e.OID]; k != nil && len(k.listedBy) == 0 && !k.Own {
			f.forget(now, k) // it was known only by its presence
		}
	}
	for oid, k := range f.units {
		if i := slices.Index(k.listedBy, by); i >= 0 && !current[oid] {
			if k.listedBy = slices.Delete(k.listedBy, i, i+1); len(k.listedBy) == 0 && !k.Own {
				f.forget(now, k)
			}
		}
	}
}

func (f *Force) name(now time.Time, by lister, e *ownforce.Entity) {
	k := f.find(now, e.Identity, false)
	if k == nil {
		return
	}
	if !slices.Contains(k.listedBy, by) && len(k.listedBy) < maxListers {
		k.listedBy = append(k.listedBy, by)
	}
	if k.Own {
		return
	}
	if k.Gone && OriginOf(k.OID) == Foreign {
		k.latest = time.Time{}
	}
	changed := k.Identity != e.Identity || !k.End.Equal(e.End)
	k.Identity, k.End, k.Gone = e.Identity, e.End, false
	switch {
	case e.Position != nil && (k.Position == nil || e.Position.Time.After(k.latest)): // a repeat may hold an old one
		f.place(now, by.gateway, e)
	case changed && k.Position != nil:
		f.publish(Update{At: now, Unit: new(k.Unit)})
	}
}
