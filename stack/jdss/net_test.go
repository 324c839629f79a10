package jdss

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A testNet is gateways that hear each other at once, in virtual time.
type testNet struct {
	t        *testing.T
	mono     time.Duration
	wallJump time.Duration
	stations []*station
	air      []heard
	lose     func(heard) bool
	observer *Decoder
}

// A heard is one datagram, with the message that it completes, if any.
type heard struct {
	at      time.Duration
	from    *station
	header  nffi.Header
	size    int
	decoded *Decoded
}

type station struct {
	*Gateway
	net       *testNet
	config    Config
	disk      []Record
	diskError error
	delivered []string // message Ids
	problems  []Reason
}

func newNet(t *testing.T) *testNet {
	return &testNet{t: t, observer: NewDecoder(Wire{}), lose: func(heard) bool { return false }}
}

func (n *testNet) now() Time {
	return Time{Mono: n.mono, Wall: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).Add(n.mono + n.wallJump)}
}

// join starts a gateway with the default profile and GZIP, after any changes.
func (n *testNet) join(changes ...func(*Config)) *station {
	s := &station{net: n, config: DefaultConfig(jdssiem.Profiles()[0])}
	n.stations = append(n.stations, s)
	s.config.Self.ID, s.config.Address = fmt.Sprint("gateway-", len(n.stations)), nffi.Address{Country: 528, System: uint8(len(n.stations))}
	s.config.Encoding = nffi.GZIP
	for _, change := range changes {
		change(&s.config)
	}
	s.restart()
	return s
}

func rate(bits int) func(*Config) { return func(c *Config) { c.Rate = bits } }
func mode(m Mode) func(*Config)   { return func(c *Config) { c.Mode = m } }
func mtu(size int) func(*Config)  { return func(c *Config) { c.MTU = size } }

func (s *station) restart() {
	s.config.Self.Session++
	s.config.Seed += 100 + uint64(s.config.Address.System)
	s.Gateway = New(s.config, s, s.net.now(), slices.Clone(s.disk))
	s.SetLink(s.net.now(), true)
}

func (s *station) Deliver(d Delivery)        { s.delivered = append(s.delivered, d.Message.ID) }
func (s *station) Problem(r Reason, _ error) { s.problems = append(s.problems, r) }

func (s *station) Save(r Record) error {
	if s.diskError == nil {
		s.disk = append(s.disk, r)
	}
	return s.diskError
}

func (s *station) Settle(seq uint64) {
	s.disk[slices.IndexFunc(s.disk, func(r Record) bool { return r.Seq == seq })].Pending = false
}

func (n *testNet) pass(d time.Duration) {
	for end := n.mono + d; ; {
		next := jdssiem.Never
		for _, s := range n.stations {
			datagram, due := s.Poll(n.now())
			if next = min(next, due); datagram.Bytes != nil {
				n.carry(s, datagram)
			}
		}
		if next > end {
			n.mono = end
			return
		}
		n.mono = max(n.mono, next)
	}
}

// lost passes some time in which nothing arrives.
func (n *testNet) lost(d time.Duration) {
	was := n.lose
	n.lose = func(heard) bool { return true }
	n.pass(d)
	n.lose = was
}

func (n *testNet) carry(from *station, d Datagram) {
	h := heard{at: n.mono, from: from, size: len(d.Bytes)}
	h.header, _, _ = nffi.Layout{}.Decode(d.Bytes)
	h.decoded, _ = n.observer.Decode(n.mono, bytes.Clone(d.Bytes))
	if n.air = append(n.air, h); n.lose(h) {
		return
	}
	for _, s := range n.stations { // the sender too, as multicast does
		if s.stack(d.Stack) != nil {
			s.Receive(n.now(), d.Stack, d.Bytes)
		}
	}
}

// sent returns what s has sent since the last call: a PayloadMessage by its Id, the others by kind.
func (s *station) sent() string {
	var parts []string
	s.net.air = slices.DeleteFunc(s.net.air, func(h heard) bool {
		if h.from == s && h.decoded != nil {
			what := h.decoded.Message.Kind.String()
			if m := h.decoded.Message; m.Kind == jdssiem.PayloadMessage {
				payload, _ := jdssdm.Parse(m.Payloads[0])
				what = payload.ID
			}
			parts = append(parts, what)
		}
		return h.from == s
	})
	return strings.Join(parts, " ")
}

// compose writes a message with some objects. What follows a space in an OID is its attributes.
func compose(kind jdssdm.Kind, id string, oids ...string) []byte {
	var body strings.Builder
	for _, oid := range oids {
		oid, attrs, _ := strings.Cut(oid, " ")
		fmt.Fprintf(&body, "<Unit %s><OID>%s</OID></Unit>", attrs, oid)
	}
	return fmt.Appendf(nil, `<JDSSDMMessage xmlns="%s"><Id>%s</Id><%s>%s</%[3]s></JDSSDMMessage>`, jdssdm.Namespace11, id, kind, &body)
}

// ballast returns an attribute that takes about size bytes in any compressed encoding.
func ballast(seed string, size int) string {
	var text strings.Builder
	for i := 0; i < size; i += 18 {
		text.WriteString(jdssdm.NameID(fmt.Append(nil, seed, i)))
	}
	return ` b="` + text.String() + `"`
}

func (s *station) send(kind jdssdm.Kind, id string, oids ...string) {
	s.net.t.Helper()
	if _, err := s.Send(s.net.now(), compose(kind, id, oids...), 0); err != nil {
		s.net.t.Fatalf("%s: %v", id, err)
	}
}

// objects returns the OIDs in the picture.
func (s *station) objects() string {
	var oids []string
	for _, r := range s.Picture(s.net.now()) {
		oids = append(oids, r.OID)
	}
	slices.Sort(oids)
	return strings.Join(oids, " ")
}

func (s *station) got() string { return strings.Join(s.delivered, " ") }

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
