package jdss

import (
	"errors"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// Wire is what it takes to read a net's datagrams. The zero value reads every encoding.
type Wire struct {
	Layout nffi.Layout
	// EXI holds the grammar of each stack (A.5). A stack without one uses the built-in grammar.
	EXI map[nffi.Type]*exi.Grammar
	// ReassemblyTimeout replaces nffi.DefaultTimeout.
	ReassemblyTimeout time.Duration
}

// A Reason is the name under which a problem is counted.
type Reason string

// The reasons that a gateway reports.
const (
	ShortDatagram    Reason = "short_datagram"
	OtherMessageType Reason = "other_message_type"
	BadSegment       Reason = "bad_segment"
	UnknownEncoding  Reason = "unknown_encoding"
	BadEncoding      Reason = "bad_encoding"
	SchemaMismatch   Reason = "schema_mismatch"
	InflatedTooLarge Reason = "inflated_too_large"
	BadEnvelope      Reason = "bad_envelope"
	BadPayload       Reason = "bad_payload"
	TooManyPeers     Reason = "too_many_peers"
	TooManySets      Reason = "too_many_sync_sets"
	DuplicateID      Reason = "duplicate_gateway_id"
	PictureFull      Reason = "picture_full"
	CannotSend       Reason = "cannot_send"
	CannotRestore    Reason = "cannot_restore"
)

var errOtherType = errors.New("the NFFI message type is not that of this JDSS stack: do all gateways use the same jdss.mode?")

// A Decoder turns datagrams into messages, as a gateway's receiver does.
type Decoder struct {
	wire     Wire
	codecs   codecs
	segments nffi.Reassembler
}

// NewDecoder returns a Decoder with no partial messages.
func NewDecoder(w Wire) *Decoder { return newDecoder(w, w.codecs(Dual.Stacks(), jdssexi.Options{})) }

func newDecoder(w Wire, c codecs) *Decoder {
	return &Decoder{wire: w, codecs: c, segments: nffi.Reassembler{Timeout: w.ReassemblyTimeout}}
}

// Decoded is one whole message from the net.
type Decoded struct {
	Header    nffi.Header // of the segment that completed it
	Segmented bool        // it came in several datagrams
	XML       []byte
	Message   jdssiem.Message
}

// Decode takes one datagram. It returns nil and no error while segments are missing.
func (d *Decoder) Decode(now time.Duration, datagram []byte) (*Decoded, error) {
	h, segment, err := d.wire.Layout.Decode(datagram)
	if err != nil {
		return nil, err
	}
	if h.Type != nffi.TypeJDSS11 && h.Type != nffi.TypeJDSS12 {
		return nil, fmt.Errorf("NFFI message type %d is not JDSS (7 or 8)", h.Type)
	}
	m, _, err := d.segment(now, h, segment)
	if err != nil {
		err = fmt.Errorf("message %d from %v (%v): %w", h.ID, h.Source, h.Encoding, err)
	}
	return m, err
}

// Incomplete returns how many messages lack segments, given up or still waiting.
func (d *Decoder) Incomplete(now time.Duration) uint64 {
	return d.segments.Incomplete(now) + uint64(d.segments.Pending())
}

func (d *Decoder) segment(now time.Duration, h nffi.Header, segment []byte) (*Decoded, Reason, error) {
	codec, err := d.codecs.pick(h.Type, h.Encoding)
	if err != nil {
		return nil, UnknownEncoding, err
	}
	payload, err := d.segments.Add(now, h, segment)
	if payload == nil {
		return nil, BadSegment, err
	}
	xml, err := codec.Decode(nil, payload)
	switch {
	case errors.Is(err, ErrInflated), errors.Is(err, exi.ErrTooLarge):
		return nil, InflatedTooLarge, err
	case errors.Is(err, jdssexi.ErrMismatch):
		return nil, SchemaMismatch, err
	case err != nil:
		return nil, BadEncoding, err
	}
	m := &Decoded{Header: h, Segmented: len(segment) < len(payload), XML: xml}
	if err := m.Message.Decode(xml); err != nil {
		return nil, BadEnvelope, err
	}
	return m, "", nil
}
