package jdss

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// wrap returns payload as one datagram from a stranger, after a change to its header.
func wrap(payload []byte, change func(*nffi.Header)) []byte {
	h := nffi.Header{Type: nffi.TypeJDSS11, Destination: nffi.Everyone(), Source: nffi.Address{Country: 276}, Length: uint16(len(payload))}
	if change != nil {
		change(&h)
	}
	datagram, _ := nffi.Layout{}.Append(nil, h)
	return append(datagram, payload...)
}

func gzipped(h *nffi.Header) { h.Encoding = nffi.GZIP }

func envelope(id string, payload []byte) []byte {
	m := jdssiem.Message{Kind: jdssiem.PayloadMessage, Source: jdssiem.Gateway{ID: id, Session: 9}, Payloads: [][]byte{payload}}
	xml, _ := m.Append(nil)
	return xml
}

func TestAReceiverTakesAnyEncodingAndMTU(t *testing.T) {
	n := newNet(t)
	plain, packed := n.join(mtu(100), func(c *Config) { c.Encoding = nffi.XML }), n.join()
	plain.send(jdssdm.GenInfo, "xml")
	packed.send(jdssdm.GenInfo, "gzip")
	n.pass(0)
	want(t, "delivered", plain.got()+" "+packed.got(), "gzip xml")
}

func TestBadInputIsCountedByReasonAndCostsNoState(t *testing.T) {
	n := newNet(t)
	a, b := n.join(), n.join()
	b.send(jdssdm.Sketch, "before", "x")
	n.pass(0)
	good := envelope("stranger", compose(jdssdm.Presence, "p", "y"))
	for reason, datagram := range map[Reason][]byte{
		ShortDatagram:    []byte("short"),
		OtherMessageType: wrap(good, func(h *nffi.Header) { h.Type = 1 }),
		UnknownEncoding:  wrap(good, func(h *nffi.Header) { h.Encoding = 9 }),
		BadSegment:       wrap(good, func(h *nffi.Header) { h.Length = 5 }),
		BadEncoding:      wrap(Pack(good)[:40], gzipped),
		InflatedTooLarge: wrap(Pack(make([]byte, 5*jdssiem.MaxSize)), gzipped),
		BadEnvelope:      wrap(good[:len(good)-1], nil),
		BadPayload:       wrap(Pack(envelope("stranger", compose(jdssdm.Presence, "p", string(bytes.Repeat([]byte("y"), jdssdm.MaxSize))))), gzipped),
		DuplicateID:      wrap(envelope(a.config.Self.ID, compose(jdssdm.Presence, "p", "y")), nil),
		"":               wrap(good, func(h *nffi.Header) { h.Destination.Country = 276 }), // for others
	} {
		a.problems = nil
		a.Receive(n.now(), nffi.TypeJDSS11, datagram)
		want(t, "problems", fmt.Sprint(a.problems), "["+string(reason)+"]")
	}
	b.send(jdssdm.Sketch, "after", "z")
	n.pass(0)
	want(t, "objects", a.objects(), "x z")
}

func TestPacketsThatCompleteNoMessageDoNotAllocate(t *testing.T) {
	n := newNet(t)
	a, now := n.join(), n.now()
	segment := make([]byte, 100)
	for name, datagram := range map[string][]byte{
		"short":            []byte("short"),
		"another type":     wrap(segment, func(h *nffi.Header) { h.Type = 1 }),
		"unknown encoding": wrap(segment, func(h *nffi.Header) { h.Encoding = 9 }),
		"bad length":       wrap(segment, func(h *nffi.Header) { h.Length = 5 }),
		"for others":       wrap(segment, func(h *nffi.Header) { h.Destination.Country = 276 }),
		"one of several":   wrap(segment, func(h *nffi.Header) { h.Length = 1000 }),
	} {
		if allocs := testing.AllocsPerRun(100, func() {
			a.problems = a.problems[:0]
			a.Receive(now, nffi.TypeJDSS11, datagram)
		}); allocs != 0 {
			t.Errorf("%s: %v allocations", name, allocs)
		}
	}
}

func FuzzReceive(f *testing.F) {
	good := envelope("stranger", compose(jdssdm.Sketch, "m", "y"))
	f.Add(wrap(good, nil))
	f.Add(wrap(Pack(good), gzipped))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		n := newNet(t)
		a := n.join()
		a.send(jdssdm.Sketch, "own", "x")
		a.Receive(n.now(), nffi.TypeJDSS11, datagram)
		if len(datagram) > nffi.HeaderSize { // and with a length that fits, to get past the header
			a.Receive(n.now(), nffi.TypeJDSS11, wrap(datagram[nffi.HeaderSize:], nil))
		}
		n.pass(time.Minute)
		if own := a.Status(n.now()).SyncSets; len(own) != 1 || own[0].Objects != 1 {
			t.Fatalf("our own sets became %+v", own)
		}
	})
}
