package sim

import (
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

const overlayVehicles = 60 // two or three segments

// An application is the C2 system behind a gateway. It keeps running through the gateway's power cuts.
type application struct {
	squad    *traffic.Squad
	contacts []string
	overlay  []string        // its OID, then those of its members
	facts    map[string]fact // its current objects on sets with full sync, by OID
	unsynced []string        // the Ids of its messages on the other sets
	got      map[string]bool // the Ids of the messages delivered to it
}

// deploy switches the node on for the first time.
func (n *node) deploy() {
	n.boot()
	n.send(n.squad.Identification(n.time().Wall))
	n.repeat(0, func() time.Duration {
		n.send(n.squad.Presence(n.time().Wall))
		return max(n.Gateway.Timers.Presence, time.Second)
	})
	n.repeat(n.within(n.Every), func() time.Duration {
		if n.gateway != nil {
			n.send(n.compose(n.time().Wall))
		}
		return time.Duration(n.random.ExpFloat64() * float64(n.Every))
	})
}

// repeat calls do after each pause that it returns, while the traffic lasts.
func (n *node) repeat(pause time.Duration, do func() time.Duration) {
	if n.now+pause < n.Traffic {
		n.at(n.now+pause, func() { n.repeat(do(), do) })
	}
}

// compose draws the next message: of 20, 6 are chat, 1 CASEVAC, 1 an overlay,
// and 12 contacts that are new (6), moved (4) or deleted (2).
func (n *node) compose(now time.Time) []byte {
	switch draw := n.random.IntN(20); {
	case draw < 6:
		return n.squad.Chat(now, "Moving to the next phase line, all quiet so far.")
	case draw == 6:
		return n.squad.Casevac(now)
	case draw == 7:
		if n.overlay == nil {
			n.overlay = []string{n.squad.NewOID()}
		}
		return n.squad.Overlay(now, n.overlay[0], overlayVehicles)
	case draw < 14 || len(n.contacts) == 0:
		n.contacts = append(n.contacts, n.squad.NewOID())
		return n.squad.Contact(now, n.contacts[len(n.contacts)-1], false)
	default:
		i := n.random.IntN(len(n.contacts))
		oid, deleted := n.contacts[i], draw >= 18
		if deleted {
			n.contacts = slices.Delete(n.contacts, i, i+1)
		}
		return n.squad.Contact(now, oid, deleted)
	}
}

func (n *node) send(xml []byte) {
	if n.gateway == nil {
		return
	}
	accepted, err := n.gateway.Send(n.time(), xml, 0)
	if err != nil {
		n.report.Problems++
		return
	}
	if accepted.Stored {
		n.report.Messages++
		n.note(xml)
	}
	n.poll()
}

// note records what the net now owes the other gateways.
func (n *node) note(xml []byte) {
	m, _ := jdssdm.Parse(xml) // the gateway has just accepted it
	if !n.Gateway.Sets[m.Kind].FullSync {
		n.unsynced = append(n.unsynced, m.ID)
		return
	}
	if m.Kind == jdssdm.Overlay {
		for _, oid := range n.overlay {
			delete(n.facts, oid)
		}
		n.overlay = n.overlay[:1]
	}
	for _, o := range m.Objects {
		if n.facts[o.OID] = factOf(&o); o.Deleted {
			delete(n.facts, o.OID)
		}
		if o.Overlay != "" {
			n.overlay = append(n.overlay, o.OID)
		}
	}
}
