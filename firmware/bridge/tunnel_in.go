package bridge

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/service"
	ranges "github.com/fieldgate/fieldgate/firmware/service/irig168"
	telemetry "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// rivalWait is how long a message waits to see whether the network has it already.
	rivalWait = 100 * time.Millisecond
	// rivalGone is the silence after which another source of an MDID counts as stopped.
	rivalGone = 3 * time.Second
)

// An importer sends a mission's telemetry as TmNS. An MDID has one source on a
// network, so it stands back from one whose messages are there before it: the
// original source, or a second gateway.
type importer struct {
	inject  func(*tmns.Message) error
	tally   *tally.Tally
	crossed *crossed
	onWire  fingerprints // from other sources

	mu     sync.Mutex
	rivals map[uint32]*rival // has every chosen MDID

	message   tmns.Message
	joiner    tmns.Reassembler
	abandoned uint64
	waitUntil time.Time // MDIDs that begin together share one wait
}

// A rival is another source of an MDID.
type rival struct {
	ruledOut bool // the last message was not on the network before us
	proven   bool // it has sent a message that also came by the mission
	heard    time.Time
}

func newImporter(inject func(*tmns.Message) error, mdids []uint32, c *crossed, t *tally.Tally) *importer {
	im := &importer{inject: inject, tally: t, crossed: c, onWire: fingerprints{Size: window}, rivals: map[uint32]*rival{}}
	for _, mdid := range mdids {
		im.rivals[mdid] = new(rival)
	}
	return im
}

// readTunnelIn reads a [[bridge.irig168_to_tmns]].
func (s *set) readTunnelIn(e entry) {
	mdids, feed := readMDIDs(e), s.readFeed(e, irig168.DataTelemetry, s.levels.tmns)
	network := need[*telemetry.Service](s, e, "tmns")
	if feed.client == nil || network == nil {
		return
	}
	task, t := s.oneWay(e, feed.name)
	im := newImporter(network.Inject, mdids, s.crossed, t)
	task.run = func(ctx context.Context, ready func()) error {
		messages := network.Subscribe(mdids...)
		defer messages.Close()
		return service.Together(ctx, func(ctx context.Context) error {
			for {
				m, _, err := messages.Next(ctx)
				if err != nil {
					return nil
				}
				im.overhear(m)
			}
		}, func(ctx context.Context) error {
			return feed.follow(ctx, ready, t, func(d *ranges.Delivery) { im.take(d.Data) })
		})
	}
}

// overhear takes a message from the network.
func (im *importer) overhear(m *tmns.Message) {
	if id := im.crossed.fingerprint(m); !im.crossed.injected.Has(id) {
		im.onWire.Add(id, struct{}{})
		im.mu.Lock()
		defer im.mu.Unlock()
		im.rivals[m.MDID].heard = time.Now()
	}
}

// take takes one payload of the mission.
func (im *importer) take(payload []byte) {
	if err := im.message.Decode(payload); err != nil {
		im.tally.Drop("not_tmns", err)
		return
	}
	if im.rivals[im.message.MDID] == nil {
		im.tally.Skip("not_chosen")
		return
	}
	m := im.joiner.Add(&im.message)
	for ; im.abandoned < im.joiner.Abandoned; im.abandoned++ {
		im.tally.Drop("incomplete", nil)
	}
	if m == nil {
		im.tally.Skip("fragment")
		return
	}
	if id := im.crossed.fingerprint(m); im.hasRival(m.MDID, id) || !im.crossed.injected.Add(id, struct{}{}) {
		im.tally.Skip("looped")
	} else if err := im.inject(m); errors.Is(err, telemetry.ErrBusy) {
		im.tally.Behind(1)
	} else {
		im.tally.Done("tmns_refused", err)
	}
}

func (im *importer) hasRival(mdid uint32, id fingerprint) bool {
	im.mu.Lock()
	defer im.mu.Unlock()
	r, now := im.rivals[mdid], time.Now()
	if r.proven && now.Sub(r.heard) < rivalGone {
		return true
	}
	if !r.ruledOut && !im.onWire.Has(id) && now.Sub(im.waitUntil) > rivalGone {
		im.waitUntil = now.Add(rivalWait)
		im.mu.Unlock()
		time.Sleep(rivalWait)
		im.mu.Lock()
	}
	r.proven = im.onWire.Has(id)
	r.ruledOut = !r.proven
	return r.proven
}
