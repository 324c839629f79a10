// Package jdss is a whole AEP-76 gateway, less its sockets, disk and clock. It
// joins the NFFI transport, the JDSSIEM engine and the JDSSDM picture, and adds
// what a slow radio needs: pacing, priorities and radio silence.
//
// The caller passes datagrams to Receive and messages to Send, and after each
// calls Poll until it returns no datagram. The firmware and the simulator run
// the same code.
package jdss

import (
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// Time is one moment on the monotonic and the wall clock.
type Time = jdssdm.Time

// A Host is the application and the disk, as a Gateway sees them. Its methods
// are called from within the gateway's, and must not call back.
type Host interface {
	// Deliver hands over a received message. Repeats and repairs of it are not delivered again.
	Deliver(Delivery)
	// Problem reports bad input, or something that could not be done.
	Problem(Reason, error)
	// Save must put r on disk before it returns. If it fails, so does Send.
	Save(r Record) error
	// Settle says that a saved record is no longer Pending. Losing this only causes a repeat.
	Settle(seq uint64)
}

// A Gateway is one session of a gateway. It is not safe for concurrent use.
type Gateway struct {
	cfg      Config
	host     Host
	stacks   []*stack
	codecs   codecs
	decoder  *Decoder
	picture  jdssdm.Picture
	seen     seen
	outbox   outbox
	link     link
	counters Counters

	now        Time // of the datagram being received
	up, silent bool
	lastSeq    uint64
	pending    map[uint64]*item
	stranded   []Record // saved under other settings, and not sendable under these
}

// A stack is one instance of the exchange mechanism. A gateway in dual mode has two.
type stack struct {
	g          *Gateway
	kind       nffi.Type
	engine     *jdssiem.Engine
	shards     []*shard
	sent       []sentItem
	presence   []*presence
	senders    map[string]sender
	mismatches map[nffi.Address]Mismatch
}

// New starts a session, with the link down. records are what earlier sessions
// saved, in order; what is still relevant in them is queued (INI010).
func New(cfg Config, host Host, now Time, records []Record) *Gateway {
	if cfg.Mode == Dual {
		cfg.Address.Subsystem = dualSubsystem
	}
	if cfg.Direct {
		cfg.MTU = nffi.MaxPayload
	}
	g := &Gateway{cfg: cfg, host: host, codecs: cfg.codecs(cfg.Mode.Stacks(), cfg.exiOptions()), pending: map[uint64]*item{}}
	g.decoder = newDecoder(cfg.Wire, g.codecs)
	g.picture.Lifetime = cfg.Lifetime
	g.link.numbered = cfg.Seed
	for _, kind := range cfg.Mode.Stacks() {
		s := &stack{g: g, kind: kind, senders: map[string]sender{}, mismatches: map[nffi.Address]Mismatch{}}
		s.engine = jdssiem.NewEngine(jdssiem.Config{Self: cfg.Self, Timers: cfg.Timers, Direct: cfg.Direct, Seed: cfg.Seed + uint64(kind)}, s)
		g.stacks = append(g.stacks, s)
	}
	g.applyMute(now)
	g.restore(now, records)
	return g
}

// SetLink says whether datagrams can be sent. While they cannot, messages wait.
func (g *Gateway) SetLink(now Time, up bool) {
	g.up = up
	g.applyMute(now)
}

// SetMTU changes Config.MTU for the messages that have not begun to leave.
func (g *Gateway) SetMTU(mtu int) {
	if mtu != g.cfg.MTU && !g.cfg.Direct {
		g.cfg.MTU, g.link.repeats = mtu, nil
	}
}

// SetSilent starts or ends radio silence. A silent gateway sends nothing, but
// receives as ever and accepts messages for later.
func (g *Gateway) SetSilent(now Time, silent bool) {
	g.silent = silent
	g.applyMute(now)
}

// Probe finds out which peers hear us, and returns how many it will ask. See jdssiem.Engine.Probe.
func (g *Gateway) Probe(now Time) (peers int) {
	for _, s := range g.stacks {
		peers += s.engine.Probe(now.Mono)
	}
	return peers
}

func (g *Gateway) muted() bool { return g.silent || !g.up }

func (g *Gateway) applyMute(now Time) {
	for _, s := range g.stacks {
		s.engine.Mute(now.Mono, g.muted())
	}
	if g.muted() {
		g.outbox.interrupt()
	}
}

// Picture returns the current objects of every gateway, this one included.
func (g *Gateway) Picture(now Time) []jdssdm.Report { return g.picture.List(now) }

func (g *Gateway) stack(kind nffi.Type) *stack {
	for _, s := range g.stacks {
		if s.kind == kind {
			return s
		}
	}
	return nil
}

// A Datagram is bytes for the net of one stack.
type Datagram struct {
	Stack nffi.Type
	Bytes []byte // valid until the next Poll; nil if nothing is due
}

// Poll returns the next datagram to send. If none is due it returns when to
// call again, which is jdssiem.Never if only input can change that.
func (g *Gateway) Poll(now Time) (d Datagram, next time.Duration) {
	// By now the caller has sent the previous datagram.
	if done := g.link.finished; done != nil {
		g.link.finished = nil
		done.stack.transmitted(now, done)
	}
	next = jdssiem.Never
	for _, s := range g.stacks {
		next = min(next, s.retire(now))
	}
	if g.muted() {
		return d, next
	}
	if now.Mono < g.link.freeAt {
		return d, min(next, g.link.freeAt)
	}
	for {
		o, due := g.choose(now)
		if o == nil {
			return d, min(next, due)
		}
		if err := g.begin(now, o); err != nil {
			g.host.Problem(CannotSend, err)
			g.outbox.remove(o)
			continue
		}
		return g.emit(now, o), now.Mono
	}
}

// choose returns the message whose segment goes next, or else when one will be due.
func (g *Gateway) choose(now Time) (*outgoing, time.Duration) {
	next := jdssiem.Never
	for _, s := range g.stacks {
		if g.outbox.first(urgentClass, controlClass) == nil {
			next = min(next, s.engine.Tick(now.Mono))
		}
	}
	if o := g.outbox.first(urgentClass, controlClass); o != nil {
		return o, next
	}
	// Presence takes turns with the rest, so that neither can starve the other.
	rest := g.outbox.first(repairClass, bulkClass)
	if rest != nil && g.link.lastClass == presenceClass {
		return rest, next
	}
	if g.outbox.first(presenceClass, presenceClass) == nil {
		next = min(next, g.queuePresence(now))
	}
	return g.outbox.first(presenceClass, bulkClass), next
}
