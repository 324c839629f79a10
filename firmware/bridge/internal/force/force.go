// Package force is the JDSS side that the bridges share. It reports their units
// together, since an Identification must be complete and a batch saves airtime,
// and it tells them of everyone's units and messages.
package force

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// Limits.
const (
	MaxOwn   = 256  // units that this node's bridges report
	MaxUnits = 2048 // in all
)

// defaultInterval is for a gateway that is set not to repeat presence.
const defaultInterval = 30 * time.Second

// A Gateway is the JDSS service.
type Gateway interface {
	Send(xml []byte, only nffi.Type) (gateway.Accepted, error)
	Watch(ctx context.Context, seq uint64, fn func(jdss.Received) error) error
	WatchSent(ctx context.Context, fn func(jdss.Received) error) error
	LastSeq() uint64
	Picture() (reports []jdssdm.Report, self string, err error)
	Source() (country uint16, system uint8)
	PresenceInterval() time.Duration
}

// A Force is safe for concurrent use.
type Force struct {
	gateway  Gateway
	node     string // our OID
	country  string
	interval time.Duration
	serial   atomic.Uint64
	sent     *tally.Tally // messages
	wake     chan struct{}
	born     time.Time
	// The last message read of the peers' and of this node's, each for its watcher alone.
	seq, sentSeq uint64

	identifying sync.Mutex // keeps identifications in order; taken before mu

	mu      sync.Mutex
	self    string // the GatewayID
	roster  roster
	units   map[string]*known
	swept   time.Time
	readers []*Reader
}

// New returns a force that has heard nothing before now. It counts the messages that it makes.
func New(g Gateway, messages *tally.Tally) *Force {
	country, system := g.Source()
	f := &Force{
		gateway: g, node: Node.OID(fmt.Sprint(country, "/", system)), country: ownforce.CountryCode(country),
		interval: cmp.Or(g.PresenceInterval(), defaultInterval), sent: messages, wake: make(chan struct{}, 1),
		born: time.Now(), seq: g.LastSeq(), units: map[string]*known{}, roster: roster{members: map[string]*member{}},
	}
	f.serial.Store(rand.Uint64())
	return f
}

// NodeOID returns the OID under which the gateway itself speaks.
func (f *Force) NodeOID() string { return f.node }

// Interval returns the time between position reports.
func (f *Force) Interval() time.Duration { return f.interval }

// Country returns the gateway's three letters.
func (f *Force) Country() string { return f.country }

// Run reports and listens until ctx ends.
func (f *Force) Run(ctx context.Context) error {
	if !f.start(ctx, returnWithin) {
		return nil
	}
	return service.Together(ctx, f.report, f.watchPeers, f.watchApplication)
}

// Retire is Run for a node with no JDSS bridge. The gateway keeps an
// identification on disk, so units that earlier bridges left must be deleted.
func (f *Force) Retire(ctx context.Context) {
	if f.start(ctx, 0) {
		f.step(time.Now())
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.units = map[string]*known{}
}

// start waits for the gateway's session, and takes over what it knows.
func (f *Force) start(ctx context.Context, keep time.Duration) bool {
	for pause := time.Millisecond; ; pause = min(2*pause, 5*time.Second) {
		if reports, self, err := f.gateway.Picture(); err == nil {
			f.adopt(reports, self, keep)
			f.recall(reports)
			return true
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return false
		}
	}
}

// Post sends a GenInfo or a Receipt. It fills in the header where that is empty.
func (f *Force) Post(m *ownforce.Message) error {
	if f.unannounced(m.Originator) {
		f.identify(time.Now()) // so that the reader can put a name to the message
	}
	_, err := f.send(m)
	return err
}

func (f *Force) send(m *ownforce.Message) (accepted gateway.Accepted, err error) {
	if m.Originator, m.Country = cmp.Or(m.Originator, f.node), f.country; m.ID == "" {
		m.ID = f.newID()
	}
	if m.Time.IsZero() {
		m.Time = time.Now()
	}
	xml, err := m.Append(nil)
	if err == nil {
		accepted, err = f.gateway.Send(xml, 0)
	}
	f.sent.In()
	f.sent.Done(Refused, err)
	return accepted, err
}

// Refused is the reason counted when the gateway does not take a message.
const Refused = "jdss_refused"
