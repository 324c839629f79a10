package jdss

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A Delivery is a received JDSSDM message.
type Delivery struct {
	Sender  jdssiem.Gateway
	Address nffi.Address
	Stack   Mode         // Only11 or Exclusive12
	Via     jdssiem.Kind // the message that carried it
	Message *jdssdm.Message
}

// A sender is what the NFFI headers have told of a peer.
type sender struct {
	address     nffi.Address
	session     int64
	encoding    nffi.Encoding
	clockOffset time.Duration // at its last heartbeat
	parts       int           // segments since its last message that had several
}

// Receive takes a datagram from the net of one stack. It does not keep the bytes.
func (g *Gateway) Receive(now Time, on nffi.Type, datagram []byte) {
	h, segment, err := g.cfg.Layout.Decode(datagram)
	if err == nil && h.Source == g.cfg.Address && g.link.isEcho(datagram) {
		return
	}
	g.counters.DatagramsReceived++
	g.counters.BytesReceived += uint64(len(datagram))
	s := g.stack(on)
	switch {
	case err != nil:
		g.host.Problem(ShortDatagram, err)
	case s == nil || h.Type != on:
		g.host.Problem(OtherMessageType, errOtherType)
	case !h.Destination.Includes(g.cfg.Address),
		g.cfg.Mode == Dual && on == nffi.TypeJDSS11 && h.Source.Subsystem == dualSubsystem: // BAC040
		g.counters.DatagramsIgnored++
	default:
		s.takeSegment(now, h, segment)
	}
}

func (s *stack) takeSegment(now Time, h nffi.Header, segment []byte) {
	g := s.g
	switch d, reason, err := g.decoder.segment(now.Mono, h, segment); {
	case d != nil:
		g.now = now
		s.receive(now, d)
	case err == nil:
		s.notePart(h.Source)
	case reason == BadSegment || reason == UnknownEncoding: // a fault of one packet, which must not allocate
		g.host.Problem(reason, err)
	default:
		if reason == SchemaMismatch {
			s.noteMismatch(now, h.Source, err)
		}
		g.host.Problem(reason, fmt.Errorf("from %v: %w", h.Source, err))
	}
}

func (s *stack) receive(now Time, d *Decoded) {
	m := &d.Message
	receipt, err := s.engine.Receive(now.Mono, m)
	// A copied card gives even our SessionID. Only after a burst can this be an echo that we have forgotten.
	if m.Source == s.g.cfg.Self && s.g.oldestEcho().expires <= now.Mono {
		err = jdssiem.ErrDuplicateID
	}
	if err != nil {
		s.g.host.Problem(engineReason(err), err)
	}
	if receipt.Epoch == 0 {
		return
	}
	from := jdssdm.Origin{Source: strings.ToLower(m.Source.ID), Epoch: receipt.Epoch}
	s.noteSender(now, from.Source, d)
	if receipt.Fresh {
		if len(m.Sets) > 0 {
			info := m.Sets[0]
			from.Synced, from.Set, from.SPN, from.FullSync = true, info.Set, uint64(info.SPN), info.FullSync
		}
		s.take(now, from, d)
	}
	if receipt.Settled {
		s.g.picture.Settle(from.Source, receipt.Epoch)
	}
}

func engineReason(err error) Reason {
	switch {
	case errors.Is(err, jdssiem.ErrTooManyPeers):
		return TooManyPeers
	case errors.Is(err, jdssiem.ErrTooManySets):
		return TooManySets
	}
	return DuplicateID
}

// take delivers the payloads of a message and puts their objects in the picture.
func (s *stack) take(now Time, from jdssdm.Origin, d *Decoded) {
	g, via := s.g, d.Message.Kind
	var messages []*jdssdm.Message
	for _, payload := range d.Message.Payloads {
		m, err := jdssdm.Parse(payload)
		if err != nil {
			g.host.Problem(BadPayload, err)
			continue
		}
		messages = append(messages, m)
		if g.seen.first(from, via, m) {
			g.counters.MessagesDelivered++
			g.host.Deliver(Delivery{d.Message.Source, d.Header.Source, stackName(s.kind), via, m})
		}
	}
	var err error
	if via == jdssiem.FullSyncReply && len(messages) == len(d.Message.Payloads) {
		err = g.picture.ApplyFullSync(now, from, messages)
	} else { // from a reply that was not read in full, no delete can be inferred
		for _, m := range messages {
			err = errors.Join(err, g.picture.Apply(now, from, m))
		}
	}
	if err != nil {
		g.host.Problem(PictureFull, jdssdm.ErrPictureFull)
	}
}

func (s *stack) noteSender(now Time, id string, d *Decoded) {
	info, known := s.senders[id]
	if !known && len(s.senders) >= 2*jdssiem.MaxPeers {
		peers := s.engine.Peers(now.Mono)
		maps.DeleteFunc(s.senders, func(id string, _ sender) bool {
			return !slices.ContainsFunc(peers, func(p jdssiem.Peer) bool { return strings.EqualFold(p.ID, id) })
		})
	}
	if info.session != d.Message.Source.Session { // it may have restarted with other schemas
		delete(s.mismatches, d.Header.Source)
	}
	info.address, info.session, info.encoding = d.Header.Source, d.Message.Source.Session, d.Header.Encoding
	if d.Message.Kind == jdssiem.HeartBeat { // a repeated reply keeps its first timestamp
		info.clockOffset = time.Duration(int32(d.Header.Timestamp-uint32(now.Wall.Unix()))) * time.Second
	}
	if d.Segmented {
		info.parts = 0
	}
	s.senders[id] = info
}

// notePart counts a segment that completed nothing.
func (s *stack) notePart(from nffi.Address) {
	for id, info := range s.senders {
		if info.address == from {
			info.parts++
			s.senders[id] = info
		}
	}
}
