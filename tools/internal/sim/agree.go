package sim

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// inSync reports whether every gateway has every other's latest SPNs, and whether the pictures agree.
func (w *world) inSync() (inSync, agree bool) {
	if slices.ContainsFunc(w.nodes, func(n *node) bool { return n.gateway == nil }) {
		return false, false
	}
	if !w.picturesAgree() {
		return false, false
	}
	statuses := make([]jdss.Status, len(w.nodes))
	for i, n := range w.nodes {
		statuses[i] = n.gateway.Status(w.time())
	}
	for _, sender := range statuses {
		for _, receiver := range statuses {
			if sender.QueuedMessages > 0 || receiver.ID != sender.ID && !follows(receiver, sender) {
				return false, true
			}
		}
	}
	return true, true
}

func follows(receiver, sender jdss.Status) bool {
	i := slices.IndexFunc(receiver.Peers, func(p jdss.Peer) bool { return p.Gateway == sender.Gateway })
	if i < 0 || !receiver.Peers[i].InSync || len(receiver.Peers[i].SyncSets) != len(sender.SyncSets) {
		return false
	}
	for j, set := range receiver.Peers[i].SyncSets {
		if set.CurrentSPN != sender.SyncSets[j].CurrentSPN {
			return false
		}
	}
	return true
}

// picturesAgree compares each picture with what the applications themselves
// last said, not with what any gateway believes.
func (w *world) picturesAgree() bool {
	truth, total := map[string]map[string]fact{}, 0
	for _, n := range w.nodes {
		truth[n.id], total = n.facts, total+len(n.facts)
	}
	for _, n := range w.nodes {
		found := 0
		for _, r := range n.gateway.Picture(w.time()) {
			// A soldier's presence takes the place, and the name, of its identification.
			if !w.Gateway.Sets[r.Kind].FullSync && (r.Kind != jdssdm.Presence || r.Name == "") {
				continue
			}
			if want, ok := truth[r.Source][r.OID]; !ok || want != factOf(&r.Object) {
				return false
			}
			found++
		}
		if found != total {
			return false
		}
	}
	return true
}

// A fact is what must be the same about an object in every picture.
type fact struct {
	name     string
	position jdssdm.Point
}

func factOf(o *jdssdm.Object) fact {
	if o.Kind == jdssdm.Presence || len(o.Points) == 0 {
		return fact{name: o.Name}
	}
	return fact{o.Name, o.Points[0]}
}
