package jdssdm

import (
	"cmp"
	"sort"
	"time"
)

// A Report is a current object, as one gateway reported it.
type Report struct {
	Object
	Source string        // the GatewayID
	Age    time.Duration // since this content first arrived; a repeat does not renew it
}

// List returns the current objects, ordered by source and key. An object with
// both a presence and an identification appears once, as a Presence with the
// identification's name. The reports share their Points with the picture.
func (p *Picture) List(now Time) []Report {
	var reports []Report
	for id, s := range p.sources {
		current := func(key Key) *entry {
			if e := s.entries[key]; e != nil && !e.Deleted && !p.expired(now, e) {
				return e
			}
			return nil
		}
		for key := range s.entries {
			e := current(key)
			if e == nil || e.Element == "OrganisationStructure" || e.Kind == Identification && current(Key{Kind: Presence, OID: e.OID}) != nil {
				continue
			}
			r := Report{e.Object, id, now.Mono - e.changed}
			if twin := current(Key{Kind: Identification, OID: e.OID}); e.Kind == Presence && twin != nil {
				r.Name, r.Hostility = twin.Name, twin.Hostility
			}
			r.span = span{}
			reports = append(reports, r)
		}
	}
	sort.Slice(reports, func(i, j int) bool {
		a, b := &reports[i], &reports[j]
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Overlay, b.Overlay), cmp.Compare(a.OID, b.OID)) < 0
	})
	return reports
}
