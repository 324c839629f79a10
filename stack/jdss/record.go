package jdss

import (
	"fmt"
	"maps"
	"slices"
	"sort"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A Record is one of the application's messages, as kept across restarts.
type Record struct {
	Seq  uint64    // rises with each message
	Only nffi.Type // as given to Send
	// Pending is set while the message itself must be sent after a restart.
	// Otherwise only those of its objects that are still current are.
	Pending bool
	Packed  []byte // see Pack
}

func (it *item) record() Record {
	return Record{Seq: it.seq, Only: it.only, Pending: true, Packed: it.packed}
}

// Snapshot returns records that can replace all those saved so far.
func (g *Gateway) Snapshot(now Time) []Record {
	// In dual mode a message is held twice; the copy with more left in it is kept.
	fullest := map[uint64]*holding{}
	for _, s := range g.stacks {
		for _, sh := range s.shards {
			sh.holdings = sh.holdings.without(ended(now))
			for i, h := range sh.holdings {
				if other := fullest[h.item.seq]; other == nil || len(h.live) > len(other.live) {
					fullest[h.item.seq] = &sh.holdings[i]
				}
			}
		}
	}
	records := slices.Clone(g.stranded)
	for it := range maps.Values(g.pending) {
		records = append(records, it.record())
	}
	for seq, h := range fullest {
		if g.pending[seq] == nil {
			records = append(records, Record{Seq: seq, Only: h.item.only, Packed: h.payload()})
		}
	}
	sort.Slice(records, func(i, j int) bool { return records[i].Seq < records[j].Seq })
	return records
}

// restore replays the records, then queues what is still relevant (INI010).
func (g *Gateway) restore(now Time, records []Record) {
	type replayed struct {
		*plan
		pending bool
	}
	var all []replayed
	for _, r := range records {
		g.lastSeq = max(g.lastSeq, r.Seq)
		plans, err := g.replay(now, r)
		if err != nil {
			g.stranded = append(g.stranded, r)
			g.host.Problem(CannotRestore, fmt.Errorf("stored message %d stays on disk but is not sent: %w", r.Seq, err))
		}
		for _, p := range plans {
			p.message, p.change = nil, nil // only the latest state is needed from here on
			all = append(all, replayed{p, r.Pending})
		}
	}
	type place struct {
		*stack
		*item
	}
	current := map[place]*holding{}
	for _, s := range g.stacks {
		for _, sh := range s.shards {
			for i := range sh.holdings {
				current[place{s, sh.holdings[i].item}] = &sh.holdings[i]
			}
		}
	}
	for _, p := range all {
		c := classOf(p.item.kind)
		if p.item.kind == jdssdm.Identification {
			c = urgentClass
		}
		if p.withdraw(); p.pending {
			p.queue(c, p.item.packed, true)
		} else if h := current[place{p.stack, p.item}]; h != nil {
			p.queue(c, h.payload(), false)
		}
	}
}

func (g *Gateway) replay(now Time, r Record) ([]*plan, error) {
	xml, err := Unpack(r.Packed)
	if err != nil {
		return nil, err
	}
	m, err := jdssdm.Parse(xml)
	if err != nil || !r.Pending && !g.cfg.Sets[m.Kind].FullSync {
		return nil, err
	}
	plans, err := g.plan(now, &item{seq: r.Seq, kind: m.Kind, only: r.Only, packed: r.Packed}, m)
	if err != nil {
		return nil, err
	}
	g.plot(now, m)
	for _, p := range plans {
		p.commit()
	}
	return plans, nil
}
