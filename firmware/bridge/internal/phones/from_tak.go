package phones

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/service/tak"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/geoid"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

const (
	// An event more than unsetClock behind our clock shows that one of the two clocks was never set.
	unsetClock = 24 * time.Hour
	// maxID is the most bytes in a uid or a message ID. A chat's uid joins three of the usual 36.
	maxID = 512
	kmh   = 3.6 // to a metre a second
)

// hear takes one event from the mesh.
func (b *Bridge) hear(e *cot.Event, from netip.AddrPort) {
	now, looped := time.Now(), tak.FromGateway(e)
	if looped && e.Type == cot.TypeChat {
		b.chats.Add(messageID(e), "") // another gateway has delivered it
	} else if !looped && e.Team != "" {
		b.ahead.Store(int64(e.Time.Sub(now)))
	}
	t, tooLong := b.ToJDSS, max(len(e.UID), len(e.Chat.MessageID), len(senderOf(e))) > maxID
	if t == nil {
		if !looped && !tooLong {
			b.overhear(e, now)
		}
		return
	}
	switch t.In(); {
	case looped:
		t.Skip("looped")
	case tooLong:
		t.Drop("id_too_long", fmt.Errorf("%v sent an identifier of more than %d bytes", from, maxID))
	case marking(e.Access) > b.Level:
		t.Drop("classification", fmt.Errorf("%v sent an event marked %.40q", from, e.Access))
	case e.Type == cot.TypeDelete:
		b.withdraw(e)
	case e.Type == cot.TypeDelivered || e.Type == cot.TypeRead:
		b.acknowledge(e)
	case e.Type == cot.TypeChat:
		b.post(e)
	case !cot.IsAtom(e.Type):
		t.Skip("not_mapped")
	case b.isCoalition(e.UID):
		t.Skip("looped") // a user has shared the marker of a unit that came from us
	case e.Type[2] != 'f':
		b.force.Withdraw(force.Phone.OID(e.UID)) // it may have been a friend until now
		t.Skip("not_own_force")
	default:
		b.report(e, now, from)
	}
}

// overhear notes who is on a mesh that another gateway may be reporting.
func (b *Bridge) overhear(e *cot.Event, now time.Time) {
	n := neighbour{uid: e.UID, callsign: ownforce.Shorten(e.Callsign), until: now.Add(life(e, now))}
	if e.Type == cot.TypeChat {
		n = neighbour{uid: senderOf(e), callsign: ownforce.Shorten(e.Chat.Sender), until: now.Add(senderLife)}
	} else if !cot.IsAtom(e.Type) {
		return
	}
	if n.oid = force.Phone.OID(n.uid); e.Team != "" && !b.isHere(n.oid) {
		b.welcome()
	}
	b.others.Put(n.oid, n)
}

func (b *Bridge) welcome() {
	select {
	case b.joined <- struct{}{}:
	default:
	}
}

func (b *Bridge) isCoalition(uid string) bool {
	_, known := b.force.Unit(uid)
	return known || force.OriginOf(uid) != force.Foreign
}

// life returns how long an event still holds. Where the clocks plainly differ, only its own times count.
func life(e *cot.Event, now time.Time) time.Duration {
	age := now.Sub(e.Time)
	if age < 0 || age > unsetClock {
		age = 0
	}
	return min(e.Stale.Sub(e.Time.Add(age)), jdssdm.DefaultLifetime)
}

func (b *Bridge) report(e *cot.Event, now time.Time, from netip.AddrPort) {
	r := force.Report{Identity: identityOf(e), Local: e.UID, Life: life(e, now)}
	before, known := b.force.Unit(r.OID)
	switch {
	case r.Life <= 0 && known && before.Own && before.Position != nil && !e.Time.Before(before.Position.Time):
		b.force.Withdraw(r.OID) // how a client says that it is leaving
		b.ToJDSS.Out()
		return
	case r.Life <= 0:
		b.ToJDSS.Drop("stale", fmt.Errorf("%v sent an event that went stale at %s", from, e.Stale.Format(time.RFC3339)))
		return
	case e.Located():
		r.Position = positionOf(e)
	default:
		b.ToJDSS.Skip("no_position")
	}
	if b.force.Report(r, b.ToJDSS); r.Addressable && before.Local == "" {
		b.welcome()
	}
}

func identityOf(e *cot.Event) ownforce.Identity {
	id := ownforce.Identity{OID: force.Phone.OID(e.UID), Name: cmp.Or(e.Callsign, e.UID), TypeName: e.Type}
	id.Addressable = e.Endpoint != "" || e.Team != ""
	switch troops := e.Type == "a-f-G" || strings.HasPrefix(e.Type, "a-f-G-U"); {
	case troops && id.Addressable:
		id.Class = ownforce.Post
	case troops:
		id.Class, id.Arm = ownforce.Unit, armOf(e.Type)
	default:
		id.Class = ownforce.Materiel
	}
	return id
}

func positionOf(e *cot.Event) *ownforce.Position {
	p := ownforce.At(e.Time, e.Lat, e.Lon)
	p.Height, p.HorizontalError, p.Speed, p.Bearing = e.HAE-geoid.Separation(e.Lat, e.Lon), e.CE, e.Speed*kmh, e.Course
	if !math.IsNaN(p.Height) {
		p.VerticalError = e.LE
	}
	if e.Speed == 0 { // a bearing is a direction of motion
		p.Bearing = math.NaN()
	}
	return &p
}

func (b *Bridge) withdraw(e *cot.Event) {
	if b.force.Withdraw(force.Phone.OID(e.Link.UID)) {
		b.ToJDSS.Out()
	} else {
		b.ToJDSS.Skip("unknown_unit")
	}
}
