package jdss

import (
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// PacketOverhead is the bytes of a datagram's IPv4 and UDP headers, which the radio carries too.
const PacketOverhead = 28

// repeatSpan is for how many messages an identifier may be used again, short of the counter's wrap.
const repeatSpan = 200

// A link is the sending side of the transport.
type link struct {
	freeAt    time.Duration // when the radio will have sent the last datagram
	lastClass class
	finished  *outgoing // whose last segment Poll has just returned
	numbered  uint64    // its low byte is the last message identifier
	repeats   []repeat
	datagram  []byte
	echoes    [512]echo // the latest datagrams
}

// An echo identifies a datagram that multicast may bring back to us.
type echo struct {
	checksum uint32
	expires  time.Duration
}

// echoTime is how long that can take.
const echoTime = 10 * time.Second

// A repeat remembers the header of a reply with several segments. Sent again
// under the same header, its segments fill the holes that the last sending left
// at each receiver. Otherwise a reply of 20 segments would cross a link with
// 30% loss once in a thousand tries.
type repeat struct {
	header   nffi.Header
	checksum uint32
	numbered uint64
}

// xmlOf returns the XML of a message with packed payloads.
func xmlOf(m jdssiem.Message) (xml []byte, err error) {
	m.Payloads = slices.Clone(m.Payloads)
	for i, packed := range m.Payloads {
		if m.Payloads[i], err = Unpack(packed); err != nil {
			return nil, err
		}
	}
	return m.Append(nil)
}

// encode returns the NFFI payload of a message with packed payloads.
func (s *stack) encode(m jdssiem.Message) ([]byte, error) {
	xml, err := xmlOf(m)
	if err != nil {
		return nil, err
	}
	return s.encodeXML(xml)
}

func (s *stack) encodeXML(xml []byte) ([]byte, error) {
	codec, err := s.g.codecs.pick(s.kind, s.g.cfg.Encoding)
	if err != nil {
		return nil, err
	}
	return codec.Encode(nil, xml)
}

// begin makes o ready to leave, unless it is leaving already.
func (g *Gateway) begin(now Time, o *outgoing) error {
	if o.segments.More() {
		return nil
	}
	if o.message == nil {
		o.message = o.stack.engine.Publish(o.set, o.item.packed)
	}
	payload, err := o.stack.encode(*o.message)
	if err == nil {
		h := nffi.Header{Type: o.stack.kind, Destination: nffi.Everyone(), Timestamp: uint32(now.Wall.Unix()), Encoding: g.cfg.Encoding, Source: g.cfg.Address}
		repeatable := len(payload) > g.cfg.MTU && (o.class == repairClass || o.class == replyClass)
		o.segments, err = g.cfg.Layout.Fragment(g.link.identify(h, payload, repeatable), payload, g.cfg.MTU)
	}
	if err != nil {
		return fmt.Errorf("a %v of %d bytes: %w", o.message.Kind, len(payload), err)
	}
	return nil
}

// identify gives h its message identifier.
func (l *link) identify(h nffi.Header, payload []byte, repeatable bool) nffi.Header {
	l.repeats = slices.DeleteFunc(l.repeats, func(r repeat) bool { return l.numbered-r.numbered >= repeatSpan })
	var checksum uint32
	if repeatable {
		h.Length, checksum = uint16(len(payload)), crc32.ChecksumIEEE(payload)
		for _, r := range l.repeats {
			if r.checksum == checksum && r.header.Length == h.Length && r.header.Type == h.Type {
				return r.header
			}
		}
	}
	l.numbered++
	if h.ID = uint8(l.numbered); repeatable {
		l.repeats = append(l.repeats, repeat{h, checksum, l.numbered})
	}
	return h
}

// emit takes the next segment of o, and books its time on the air.
func (g *Gateway) emit(now Time, o *outgoing) Datagram {
	l := &g.link
	l.datagram, l.lastClass = o.segments.Append(l.datagram[:0]), o.class
	l.freeAt = now.Mono + g.airtime(len(l.datagram)+PacketOverhead)
	*g.oldestEcho() = echo{crc32.ChecksumIEEE(l.datagram), now.Mono + echoTime}
	g.counters.DatagramsSent++
	g.counters.BytesSent += uint64(len(l.datagram))
	if !o.segments.More() {
		g.outbox.remove(o)
		l.finished = o
	}
	return Datagram{o.stack.kind, l.datagram}
}

func (g *Gateway) airtime(bytes int) time.Duration {
	if g.cfg.Rate == 0 {
		return 0
	}
	return time.Duration(bytes) * 8 * time.Second / time.Duration(g.cfg.Rate)
}

// isEcho reports whether datagram is one that we have just sent.
func (l *link) isEcho(datagram []byte) bool {
	checksum := crc32.ChecksumIEEE(datagram)
	return slices.ContainsFunc(l.echoes[:], func(e echo) bool { return e.checksum == checksum })
}

func (g *Gateway) oldestEcho() *echo {
	return &g.link.echoes[g.counters.DatagramsSent%uint64(len(g.link.echoes))]
}
