//go:build soak && linux

package soak

import (
	"context"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

// An application is the C2 system of one node. It remembers what the node acknowledged.
type application struct {
	*rig.Node
	squad    *traffic.Squad
	oids     []string // of its overlay, then its contacts
	contacts map[string]jdssdm.Point
	chats    []string
	sent     int
	received sync.Map // message Ids
}

func newApplication(n *rig.Node, seed uint64) *application {
	a := &application{Node: n, squad: traffic.NewSquad(n.Name, 8, seed), contacts: map[string]jdssdm.Point{}}
	for range 100 {
		a.oids = append(a.oids, a.squad.NewOID())
	}
	a.start()
	a.send(a.squad.Identification(time.Now()))
	return a
}

func (a *application) start() {
	go control.Watch(context.Background(), a.Up().Client, "jdss.watch", jdss.WatchParams{After: new(uint64)}, nil, func(r jdss.Received) error {
		a.received.Store(r.MessageID, true)
		return nil
	})
}

func (a *application) send(xml []byte) *jdssdm.Message {
	rig.Call[gateway.Accepted](a.Node, "jdss.send", jdss.SendParams{XML: string(xml)})
	m, _ := jdssdm.Parse(xml)
	a.sent++
	return m
}

func (a *application) act(random *rand.Rand) {
	switch draw, now := random.IntN(20), time.Now(); {
	case draw == 0:
		a.send(a.squad.Overlay(now, a.oids[0], 100))
	case draw < 4:
		a.chats = append(a.chats, a.send(a.squad.Chat(now, "All quiet.")).ID)
	case draw < 10:
		a.send(a.squad.Presence(now))
	default:
		o := a.send(a.squad.Contact(now, a.oids[1+random.IntN(len(a.oids)-1)], draw < 13)).Objects[0]
		if a.contacts[o.OID] = o.Points[0]; o.Deleted {
			delete(a.contacts, o.OID)
		}
	}
}

// awaitAllAt requires that another node has every chat, and exactly the contacts that we last reported.
func (a *application) awaitAllAt(t *testing.T, other *application) {
	for _, id := range a.chats {
		rig.Eventually(t, "chat "+id+" reaches "+other.Name, func() bool { _, ok := other.received.Load(id); return ok })
	}
	rig.Eventually(t, "the contacts of "+a.Name+" reach "+other.Name, func() bool {
		found := 0
		for _, o := range rig.Call[jdss.Picture](other.Node, "jdss.picture", control.None{}).Objects {
			if o.Type != jdssdm.ContactSighting || o.Own {
				continue
			}
			if found++; a.contacts[o.OID] != (jdssdm.Point{Latitude: *o.Latitude, Longitude: *o.Longitude}) {
				return false
			}
		}
		return found == len(a.contacts)
	})
	t.Logf("%s: %d messages acknowledged; its %d chats and %d current contacts are all at %s", a.Name, a.sent, len(a.chats), len(a.contacts), other.Name)
}
