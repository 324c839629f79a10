package jdss

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// The most that waits for the link. CASEVAC messages may use as much again.
const (
	maxQueuedMessages = 4096
	maxQueuedBytes    = 2 << 20 // packed
)

// A class is a priority. A higher one takes over between two segments of a lower one.
type class uint8

const (
	urgentClass   class = iota // CASEVAC, and the identification that opens a session
	controlClass               // heartbeats and sync requests
	presenceClass              // see Gateway.choose
	repairClass                // short replies
	talkClass
	replyClass // long replies
	reportClass
	bulkClass
	classes
)

func classOf(kind jdssdm.Kind) class {
	switch kind {
	case jdssdm.Casevac:
		return urgentClass
	case jdssdm.Presence:
		return presenceClass
	case jdssdm.Identification, jdssdm.GenInfo, jdssdm.Receipt:
		return talkClass
	case jdssdm.Overlay, jdssdm.Sketch, jdssdm.Coordination:
		return bulkClass
	}
	return reportClass
}

// An outgoing is a message that waits for the link, or is leaving.
type outgoing struct {
	stack *stack
	class class
	size  int // about what it will take on the air
	// message has packed payloads. It is nil until the turn of an item whose set
	// has no full sync: numbered late, it cannot slide out of the repair window while it waits.
	message *jdssiem.Message
	item    *item // the application's message, if this is its first sending
	set     jdssiem.SyncSet

	segments nffi.Fragmenter // More once it has begun
}

type outbox struct {
	queues   [classes][]*outgoing
	messages int
	bytes    int
}

func (b *outbox) add(o *outgoing) {
	b.queues[o.class] = append(b.queues[o.class], o)
	b.messages, b.bytes = b.messages+1, b.bytes+o.size
}

// first returns the next message among the classes from high to low.
func (b *outbox) first(high, low class) *outgoing {
	for _, q := range b.queues[high : low+1] {
		if len(q) > 0 {
			return q[0]
		}
	}
	return nil
}

// remove takes out a message that first returned.
func (b *outbox) remove(o *outgoing) {
	q := &b.queues[o.class]
	(*q)[0], *q = nil, (*q)[1:]
	b.messages, b.bytes = b.messages-1, b.bytes-o.size
}

// interrupt drops what would be stale after a pause, and makes the rest start over.
func (b *outbox) interrupt() {
	old := b.queues
	*b = outbox{}
	for _, o := range slices.Concat(old[:]...) {
		if o.item != nil {
			o.segments = nffi.Fragmenter{}
			b.add(o)
		}
	}
}

func (b *outbox) hasRoom(c class, size int) bool {
	scale := 1
	if c == urgentClass {
		scale = 2
	}
	return b.messages < scale*maxQueuedMessages && b.bytes+size <= scale*maxQueuedBytes
}

// envelopeSize is about what the envelope adds to an encoded message.
const envelopeSize = 200

// Transmit implements jdssiem.Host.
func (s *stack) Transmit(m *jdssiem.Message) {
	o := &outgoing{stack: s, class: controlClass, message: m, size: envelopeSize}
	for _, packed := range m.Payloads {
		o.size += len(packed)
	}
	if m.Kind == jdssiem.MessageSyncReply || m.Kind == jdssiem.FullSyncReply {
		o.class = repairClass
		// A full sync reply never overtakes another (FSR020).
		if o.size > nffi.DefaultMTU || m.Kind == jdssiem.FullSyncReply && len(s.g.outbox.queues[replyClass]) > 0 {
			o.class = replyClass
		}
	}
	s.g.outbox.add(o)
}

// Queued implements jdssiem.Host.
func (s *stack) Queued(kind jdssiem.Kind, info jdssiem.SetInfo) bool {
	same := func(o *outgoing) bool {
		m := o.message
		if o.stack != s || m == nil || m.Kind == jdssiem.HeartBeat || len(m.Sets) == 0 || m.Sets[0].Set != info.Set {
			return false
		}
		if m.Kind == jdssiem.FullSyncReply {
			return kind == jdssiem.FullSyncReply || m.Sets[0].SPN >= info.SPN
		}
		return kind != jdssiem.FullSyncReply && m.Sets[0].SPN == info.SPN
	}
	return slices.ContainsFunc(s.g.outbox.queues[:], func(q []*outgoing) bool { return slices.ContainsFunc(q, same) })
}
