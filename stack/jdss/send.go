package jdss

import (
	"errors"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// Errors of Send, for errors.Is. Any other is that of Host.Save.
var (
	ErrRefused = errors.New("refused")
	ErrBusy    = errors.New("the send queue is full: the link is down, silent or slower than the messages come")
)

func refuse(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrRefused, fmt.Errorf(format, args...))
}

// An item is a message of the application.
type item struct {
	seq     uint64
	kind    jdssdm.Kind
	only    nffi.Type
	packed  []byte
	waiting int // stacks on which it is pending
}

// Accepted describes a message that Send took.
type Accepted struct {
	MessageID string      `json:"message_id"`
	Type      jdssdm.Kind `json:"type"`
	Bytes     int         `json:"bytes"`  // encoded, for all stacks, to within a few; the best effort saves about 6% more
	Stored    bool        `json:"stored"` // false for presence
	// WaitSeconds is about how long the whole queue will take at the paced rate.
	WaitSeconds float64 `json:"wait_seconds"`
	// Message is the message as read, without any envelope.
	Message *jdssdm.Message `json:"-"`

	item *item
}

// Packed returns the message as [Pack] does, without packing it again. The bytes must not be changed.
// It is nil unless a came from Send.
func (a Accepted) Packed() []byte {
	if a.item == nil {
		return nil
	}
	return a.item.packed
}

// Send takes a JDSSDM message, or a JDSSIEM message with one as its payload.
// On success the message is saved and queued; on failure nothing has changed.
// In dual mode, only restricts it to one stack; 0 means every stack that can carry it.
func (g *Gateway) Send(now Time, xml []byte, only nffi.Type) (Accepted, error) {
	m, err := parseOutgoing(xml)
	if err != nil {
		return Accepted{}, refuse("%w", err)
	}
	it := &item{seq: g.lastSeq + 1, kind: m.Kind, only: only, packed: Pack(m.XML)}
	if !g.outbox.hasRoom(classOf(m.Kind), len(it.packed)) {
		return Accepted{}, ErrBusy
	}
	plans, err := g.plan(now, it, m)
	if err != nil {
		return Accepted{}, err
	}
	accepted := Accepted{MessageID: m.ID, Type: m.Kind, Stored: m.Kind != jdssdm.Presence, Message: m, item: it}
	if accepted.Stored {
		if err := g.host.Save(it.record()); err != nil {
			return Accepted{}, err
		}
	}
	g.lastSeq = it.seq
	g.counters.MessagesSent++
	g.plot(now, m)
	for _, p := range plans {
		accepted.Bytes += p.size.Stream
		if m.Kind == jdssdm.Presence {
			p.stack.addPresence(now, p)
			continue
		}
		p.stack.forgetPresence(m)
		p.commit()
		p.withdraw()
		p.queue(classOf(m.Kind), it.packed, true)
	}
	accepted.WaitSeconds = g.backlog().Seconds()
	return accepted, nil
}

func parseOutgoing(xml []byte) (*jdssdm.Message, error) {
	m, err := jdssdm.Parse(xml)
	var envelope jdssiem.Message
	if errors.Is(err, jdssdm.ErrNotMessage) && envelope.Decode(xml) == nil && len(envelope.Payloads) == 1 {
		return jdssdm.Parse(envelope.Payloads[0])
	}
	return m, err
}

func (g *Gateway) backlog() time.Duration { return g.airtime(g.outbox.bytes).Round(time.Millisecond) }

// plot puts our own objects in the picture.
func (g *Gateway) plot(now Time, m *jdssdm.Message) {
	from := jdssdm.Origin{Source: g.cfg.Self.ID, Lasting: g.cfg.Sets[m.Kind].FullSync}
	if err := g.picture.Apply(now, from, m); err != nil {
		g.host.Problem(PictureFull, err)
	}
}
