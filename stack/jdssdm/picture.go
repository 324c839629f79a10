package jdssdm

import (
	"errors"
	"time"
)

// DefaultLifetime is how long a received object without an EndDateTime lasts (DOL030).
const DefaultLifetime = 60 * time.Minute

// The picture's budget, in estimated bytes. It holds about 16,000 point
// objects, of which one gateway can supply half.
const (
	pictureBudget = 8 << 20
	sourceBudget  = pictureBudget / 2
	entryCost     = 400
	maxSources    = 256
	sweepEvery    = time.Minute
)

// ErrPictureFull reports that some objects of a message found no room.
var ErrPictureFull = errors.New("the picture is full: new objects are left out until others end")

// A Time is one moment on both clocks. Every timer runs on Mono, the duration
// since any fixed moment; Wall is only compared with times inside messages.
type Time struct {
	Mono time.Duration
	Wall time.Time
}

// An Origin says who sent a message, and where it lies in that sender's sequence.
type Origin struct {
	Source   string // the GatewayID
	Epoch    uint64 // rises with each of its sessions
	Synced   bool   // Set and SPN apply
	Set      uint32
	SPN      uint64
	FullSync bool // the set supports full sync
	Lasting  bool // exempt from the default lifetime, as our own current objects are
}

// after reports whether o is known to be later than other. Messages in no common
// sequence take effect in the order that they arrive.
func (o *Origin) after(other *Origin) bool {
	if o.Epoch != other.Epoch {
		return o.Epoch > other.Epoch
	}
	return o.Synced && other.Synced && o.Set == other.Set && o.SPN > other.SPN
}

// An entry is the latest state of an object. That of a deleted one stays for a
// while, so that the late repair of an older message cannot bring it back.
type entry struct {
	Object
	origin   Origin
	digest   uint64
	changed  time.Duration // when this content first came
	received time.Duration // when it last came
	serial   uint64        // of the Apply that last touched it
}

func (e *entry) cost() int {
	return entryCost + len(e.OID) + len(e.Group) + len(e.Element) + len(e.Name) + len(e.Hostility) + 16*cap(e.Points)
}

// A source holds the objects of one gateway. Gateways do not change each
// other's objects, so every receiver reaches the same picture in any order.
type source struct {
	entries map[Key]*entry
	cost    int
	settled uint64
}

// A Picture is the current objects of all gateways. The zero value is ready.
type Picture struct {
	// Lifetime is the default object lifetime. Zero means for ever.
	Lifetime time.Duration

	sources map[string]*source
	cost    int
	serial  uint64
	swept   time.Duration
}

// Apply takes the objects of one message.
func (p *Picture) Apply(now Time, from Origin, m *Message) error {
	if m.Kind == GenInfo || m.Kind == Receipt { // these are read, not plotted
		return nil
	}
	if now.Mono-p.swept >= sweepEvery {
		p.sweep(now)
	}
	s := p.sources[from.Source]
	if s == nil {
		if len(p.sources) >= maxSources {
			return ErrPictureFull
		}
		if s = (&source{entries: map[Key]*entry{}}); p.sources == nil {
			p.sources = map[string]*source{}
		}
		p.sources[from.Source] = s
	}
	p.serial++
	var err error
	for _, o := range m.Objects {
		if floor := s.entries[floorKey(o.Kind, o.Group)]; floor != nil && floor.origin.after(&from) {
			continue
		}
		if !p.put(now, s, &entry{Object: o, origin: from, digest: m.Digest}) {
			err = ErrPictureFull
		}
	}
	p.replaceGroups(now, s, from, m)
	return err
}

// floorKey is the key of a hidden entry whose origin is the last message that
// stated a whole group. No object has it, since none lacks an OID.
func floorKey(kind Kind, group string) Key { return Key{Kind: kind, Overlay: group} }

func (p *Picture) replaceGroups(now Time, s *source, from Origin, m *Message) {
	if len(m.Replaces) == 0 {
		return
	}
	groups := map[string]bool{}
	for _, group := range m.Replaces {
		groups[group] = true
		p.put(now, s, &entry{Object: Object{Key: floorKey(m.Kind, group), Deleted: true}, origin: from})
	}
	p.remove(s, func(e *entry) bool {
		return e.Kind == m.Kind && groups[e.Group] && e.OID != "" && e.serial != p.serial && !e.origin.after(&from)
	})
}

// put stores e unless a later state is known, and reports whether there was room.
func (p *Picture) put(now Time, s *source, e *entry) bool {
	e.changed, e.received, e.serial = now.Mono, now.Mono, p.serial // DOL010
	if e.Deleted {
		e.Object = Object{Key: e.Key, Group: e.Group, Deleted: true}
	}
	growth := e.cost()
	if old := s.entries[e.Key]; old != nil {
		if old.origin.after(&e.origin) {
			return true
		}
		if growth -= old.cost(); old.digest == e.digest {
			e.changed = old.changed
		}
	}
	if growth > 0 && (p.cost+growth > pictureBudget || s.cost+growth > sourceBudget) {
		return false
	}
	s.entries[e.Key] = e
	s.cost, p.cost = s.cost+growth, p.cost+growth

	// Presence and identification describe the same object.
	if twin := s.entries[Key{Kind: Identification, OID: e.OID}]; e.Kind == Presence && twin != nil && !twin.Deleted {
		twin.received = now.Mono
	}
	if twin := s.entries[Key{Kind: Presence, OID: e.OID}]; e.Kind == Identification && twin != nil && e.Deleted {
		p.drop(s, twin)
	}
	return true
}

// ApplyFullSync takes the messages of a full sync reply, and deletes the
// objects of that sync set which the reply lacks (FSR040).
func (p *Picture) ApplyFullSync(now Time, from Origin, messages []*Message) (err error) {
	before := p.serial
	for _, m := range messages {
		if full := p.Apply(now, from, m); full != nil {
			err = full
		}
	}
	p.remove(p.sources[from.Source], func(e *entry) bool {
		o := &e.origin
		return e.serial <= before && o.Epoch == from.Epoch && o.Synced && o.Set == from.Set && o.SPN <= from.SPN
	})
	return err
}

// Settle deletes what a gateway's earlier sessions sent on full-sync sets. Call
// it once all the current data of the session is held: by INI010, that
// includes every older object that still exists.
func (p *Picture) Settle(gateway string, epoch uint64) {
	if s := p.sources[gateway]; s != nil && s.settled != epoch {
		s.settled = epoch
		p.remove(s, func(e *entry) bool { return e.origin.FullSync && e.origin.Epoch < epoch })
	}
}

// expired applies DOL040, except for the Deleted flag.
func (p *Picture) expired(now Time, e *entry) bool {
	switch age := now.Mono - e.received; {
	case e.Deleted:
		return age >= max(p.Lifetime, DefaultLifetime)
	case !e.End.IsZero():
		return e.ended(now.Wall)
	default:
		return p.Lifetime > 0 && !e.origin.Lasting && age >= p.Lifetime
	}
}

// sweep frees what has expired. An object past its EndDateTime is only hidden
// at first: a wrong wall clock may yet be corrected.
func (p *Picture) sweep(now Time) {
	p.swept = now.Mono
	for id, s := range p.sources {
		p.remove(s, func(e *entry) bool {
			return p.expired(now, e) && (e.End.IsZero() || now.Mono-e.received >= DefaultLifetime)
		})
		if len(s.entries) == 0 {
			delete(p.sources, id)
		}
	}
}

func (p *Picture) remove(s *source, gone func(*entry) bool) {
	if s == nil {
		return
	}
	for _, e := range s.entries {
		if gone(e) {
			p.drop(s, e)
		}
	}
}

func (p *Picture) drop(s *source, e *entry) {
	s.cost, p.cost = s.cost-e.cost(), p.cost-e.cost()
	delete(s.entries, e.Key)
}
