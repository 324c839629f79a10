// Package phones is the bridge between TAK clients and JDSS.
package phones

import (
	"context"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/recent"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// remembered is how many chat messages are known by their IDs.
const remembered = 512

// A Mesh is the TAK service.
type Mesh interface {
	Listen(func(*cot.Event, netip.AddrPort)) (stop func())
	Send(cot.Event) error
	Endpoint() string
}

// Settings say what a bridge does.
type Settings struct {
	// ToJDSS and ToTAK count each direction. One that is nil is off.
	ToJDSS, ToTAK *tally.Tally
	// Level is the highest classification that JDSS may carry.
	Level irig168.Classification
	// Stale is how long a phone shows a position as current.
	Stale time.Duration
	// AskReceipts has direct messages ask for a receipt.
	AskReceipts bool
	// Trusted reports whether the node's clock is known to be right.
	Trusted func() bool
}

// A Bridge joins one mesh to one force.
type Bridge struct {
	Settings
	mesh   Mesh
	force  *force.Force
	reader *force.Reader

	chats   recent.Map[string, string] // the phone's message ID, by JDSSDM ID, of each that was on the mesh
	awaited recent.Map[delivery, *receipt]
	others  recent.Map[string, neighbour] // by OID, if we do not report the mesh ourselves
	joined  chan struct{}                 // a phone has appeared
	ahead   atomic.Int64                  // the phones' clock less ours, as a time.Duration

	shown map[string]time.Time // when each unit on the phones' maps was last sent; for Run alone
}

// A neighbour is something on our own mesh.
type neighbour struct {
	oid, uid, callsign string // the last two are empty from a restart until it is heard
	until              time.Time
}

func (b *Bridge) neighbour(oid string) (neighbour, bool) {
	if u, _ := b.force.Unit(oid); u.Own && force.OriginOf(oid) == force.Phone {
		return neighbour{oid: oid, uid: u.Local, callsign: u.Name}, true
	}
	if n, _ := b.others.Get(oid); time.Now().Before(n.until) {
		return n, true
	}
	return neighbour{}, false
}

func (b *Bridge) isHere(oid string) bool {
	_, here := b.neighbour(oid)
	return here
}

// New returns a bridge that takes the force's updates from now on.
func New(mesh Mesh, f *force.Force, s Settings) *Bridge {
	b := &Bridge{Settings: s, mesh: mesh, force: f, joined: make(chan struct{}, 1), shown: map[string]time.Time{}}
	b.chats.Size, b.awaited.Size, b.others.Size = remembered, remembered, 4*force.MaxOwn
	if s.ToTAK != nil {
		b.reader = f.Read(s.ToTAK)
	}
	return b
}

// Run calls ready once it listens, and bridges until ctx ends.
func (b *Bridge) Run(ctx context.Context, ready func()) error {
	defer b.mesh.Listen(b.hear)()
	if ready(); b.reader == nil {
		<-ctx.Done()
		return nil
	}
	// A new phone gets the whole picture at once, but no number of them makes a flood.
	const replayGap = 5 * time.Second
	joined, rested := b.joined, (<-chan time.Time)(nil)
	for {
		select {
		case u := <-b.reader.Updates:
			b.reader.Took(u)
			b.update(ctx, u)
		case <-joined:
			b.replay()
			joined, rested = nil, time.After(replayGap)
		case <-rested:
			joined = b.joined
		case <-ctx.Done():
			return nil
		}
	}
}

// now returns the time for the phones. A board with no time source runs behind,
// and they would take all that it sends for stale; so it borrows their clock.
func (b *Bridge) now() time.Time {
	const noticeable = 10 * time.Second
	if ahead := time.Duration(b.ahead.Load()); ahead > noticeable && !b.Trusted() {
		return time.Now().Add(ahead)
	}
	return time.Now()
}
