package phones

import (
	"cmp"
	"context"
	"maps"
	"math"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/service/tak"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/geoid"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

const (
	// hold is how long news of an unknown phone waits. If the phone is on our own
	// mesh, and another gateway merely heard it sooner, we will know by then.
	hold = 500 * time.Millisecond
	// fastest is the least time between two events of one of the node's own units. A range sends far more.
	fastest = 900 * time.Millisecond

	sendFailed = "send_failed"
)

func (b *Bridge) update(ctx context.Context, u *force.Update) {
	b.ToTAK.In()
	switch m := u.Message; {
	case m == nil:
		if !u.Unit.Own && !u.Unit.Gone {
			b.awaitPhone(ctx, u.At, u.Unit.OID)
		}
		b.plot(u.Unit)
	case m.Kind == jdssdm.GenInfo:
		b.awaitPhone(ctx, u.At, m.Originator)
		b.deliver(m)
	case m.Kind == jdssdm.Receipt:
		b.confirm(m)
	default:
		b.ToTAK.Skip("not_mapped")
	}
}

// awaitPhone counts from when the update came, so the waits of a queue do not add up.
func (b *Bridge) awaitPhone(ctx context.Context, since time.Time, oid string) {
	if _, shown := b.shown[oid]; shown || force.OriginOf(oid) != force.Phone || b.isHere(oid) {
		return
	}
	select {
	case <-time.After(time.Until(since.Add(hold))):
	case <-ctx.Done():
	}
}

func (b *Bridge) plot(u *force.Unit) {
	last, shown := b.shown[u.OID]
	here := u.Own && force.OriginOf(u.OID) == force.Phone || b.isHere(u.OID)
	switch {
	case shown && (u.Gone || here): // a phone that has come here is on the map as itself
		delete(b.shown, u.OID)
		e := b.event(u.OID+".delete", cot.TypeDelete, time.Minute)
		e.Link = cot.Link{UID: u.OID, Type: typeOf(u.Identity)}
		b.plotted(b.mesh.Send(e))
	case here:
		b.ToTAK.Skip("looped")
	case u.Gone:
		b.ToTAK.Skip("unknown_unit")
	case u.Own && time.Since(last) < fastest:
		b.ToTAK.Skip("superseded")
	case b.remaining(u) <= 0:
		b.ToTAK.Skip("stale")
	default:
		b.plotted(b.show(u))
	}
}

// plotted counts no loss while there is no link, since a phone that comes gets the whole picture.
func (b *Bridge) plotted(err error) {
	if err == tak.ErrNoLink {
		b.ToTAK.Skip("no_link")
	} else {
		b.ToTAK.Done(sendFailed, err)
	}
}

// replay sends again each unit that is on the map.
func (b *Bridge) replay() {
	for oid := range b.shown {
		if u, ok := b.force.Unit(oid); ok && u.Position != nil && !b.isHere(oid) && b.remaining(&u) > 0 {
			if err := b.show(&u); err != nil {
				b.ToTAK.Drop(sendFailed, err)
				return
			}
		}
	}
}

// remaining returns how long the unit's position is still current.
func (b *Bridge) remaining(u *force.Unit) time.Duration {
	left := b.Stale - time.Since(u.Heard)
	if !u.End.IsZero() {
		left = min(left, u.End.Sub(b.now()))
	}
	return left
}

func (b *Bridge) event(uid, kind string, life time.Duration) cot.Event {
	e := cot.New(uid, kind)
	e.Time = b.now()
	e.Start, e.Stale, e.How = e.Time, e.Time.Add(life), "h-g-i-g-o"
	return e
}

// since dates an event from t, unless the sender's clock makes that impossible.
func since(e *cot.Event, t time.Time) {
	if t.Before(e.Time) && t.Unix() > 0 {
		e.Start = t
	}
}

func (b *Bridge) show(u *force.Unit) error {
	p, e := u.Position, b.event(u.OID, typeOf(u.Identity), b.remaining(u))
	since(&e, p.Time)
	e.How, e.Callsign = "m-r", callsign(u.Identity) // relayed by a machine
	e.Lat, e.Lon, e.HAE = p.Lat, p.Lon, math.Round((p.Height+geoid.Separation(p.Lat, p.Lon))*100)/100
	e.CE, e.LE, e.Course, e.Speed = p.HorizontalError, p.VerticalError, p.Bearing, p.Speed/kmh
	if !math.IsNaN(p.Climb) {
		e.Speed *= math.Abs(math.Cos(p.Climb * math.Pi / 180))
	}
	if !u.Own && b.ToJDSS != nil && (u.Addressable || u.Class == ownforce.Post) {
		e.Endpoint = b.mesh.Endpoint()
	}
	if len(b.shown) > 2*force.MaxUnits {
		maps.DeleteFunc(b.shown, func(oid string, _ time.Time) bool {
			_, known := b.force.Unit(oid)
			return !known
		})
	}
	b.shown[u.OID] = time.Now()
	return b.mesh.Send(e)
}

// callsign stands in the end of the OID for a name that has not come yet.
func callsign(id ownforce.Identity) string {
	return cmp.Or(id.Name, "JDSS "+id.OID[max(len(id.OID)-6, 0):])
}
