package jdssiem

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// ErrNotEnvelope reports well-formed XML with another root element.
var ErrNotEnvelope = errors.New("jdssiem: the root element is not JDSSIEMProtocolMessage in " + Namespace)

var scanners = sync.Pool{New: func() any { return &xmlscan.Scanner{MaxDepth: MaxDepth} }}

func scan(b []byte) *xmlscan.Scanner {
	s := scanners.Get().(*xmlscan.Scanner)
	s.Reset(b)
	return s
}

// release returns s to the pool, and err in a form that outlives it.
func release(s *xmlscan.Scanner, err error) error {
	if syntax, ok := err.(*xmlscan.SyntaxError); ok {
		err = fmt.Errorf("jdssiem: %w", syntax.Clone())
	}
	s.Reset(nil)
	scanners.Put(s)
	return err
}

// Decode reads one message from XML in UTF-8, UTF-16 or Latin-1. The result
// does not borrow b. Unknown elements are skipped, and a DTD is refused.
func (m *Message) Decode(b []byte) error {
	*m = Message{}
	if len(b) > MaxSize {
		return fmt.Errorf("jdssiem: the message is larger than %d bytes", MaxSize)
	}
	b, err := textenc.DecodeXML(b)
	if err != nil {
		return fmt.Errorf("jdssiem: %w", err)
	}
	d := decoder{s: scan(b), in: b, m: m}
	if err := release(d.s, d.document()); err != nil {
		return err
	}
	return m.check()
}

type decoder struct {
	s         *xmlscan.Scanner
	in        []byte
	m         *Message
	text      []byte
	asked     int // SPNs in all requests
	unwrapped int // bytes in all payloads
}

// root reads up to the first start tag.
func root(s *xmlscan.Scanner) (*xmlscan.Token, error) {
	for {
		if t, err := s.Next(); err != nil || t.Kind == xmlscan.StartElement {
			return t, err
		}
	}
}

func (d *decoder) document() error {
	t, err := root(d.s)
	if err != nil {
		return err
	}
	if !t.Is(Namespace, "JDSSIEMProtocolMessage") {
		return ErrNotEnvelope
	}
	for err = d.children(d.part); err == nil; {
		_, err = d.s.Next()
	}
	if err == io.EOF {
		return nil
	}
	return err
}

// children calls read for each child in our namespace, and skips what it leaves unread.
func (d *decoder) children(read func(name string, t *xmlscan.Token) error) error {
	for {
		t, err := d.s.Next()
		if err != nil || t.Kind == xmlscan.EndElement {
			return err
		}
		if t.Kind != xmlscan.StartElement {
			continue
		}
		if string(t.Space) == Namespace {
			err = read(string(t.Local), t)
		}
		if err == nil && t.Kind == xmlscan.StartElement { // the scanner reuses t
			_, err = d.s.Skip()
		}
		if err != nil {
			return err
		}
	}
}

func (d *decoder) part(name string, _ *xmlscan.Token) error {
	switch name {
	case "SourceGateway":
		return d.gateway(&d.m.Source)
	case "TargetGateway":
		return d.gateway(&d.m.Target)
	case "MessagePayload": // Annex A's spelling
		name = PayloadMessage.String()
	}
	kind := slices.Index(kindNames[:], name)
	if kind <= 0 {
		return nil
	}
	if d.m.Kind != 0 {
		return fmt.Errorf("jdssiem: %s follows another body", name)
	}
	d.m.Kind = Kind(kind)
	return d.children(d.bodyPart)
}

func (d *decoder) bodyPart(name string, t *xmlscan.Token) error {
	if len(d.m.Sets) > MaxSets || len(d.m.Requests) > 2*MaxSets || len(d.m.Payloads) > MaxPayloads {
		return d.m.check()
	}
	switch name {
	case "SyncableMessageInfo", "SyncSetInfo", "SyncSet":
		return d.setInfo()
	case "MessageSyncRequest", "FullSyncRequest":
		return d.request(name == "FullSyncRequest")
	case "Payload":
		document, err := unwrap(d.s, d.in, t)
		// Each payload gets a copy of the namespaces in scope, so the sum can outgrow the input.
		if d.unwrapped += len(document); err == nil && d.unwrapped > 2*MaxSize {
			return fmt.Errorf("jdssiem: the payloads come to more than %d bytes", 2*MaxSize)
		}
		d.m.Payloads = append(d.m.Payloads, document)
		return err
	}
	return nil
}

func (d *decoder) gateway(g *Gateway) error {
	hasSession := false
	err := d.children(func(name string, _ *xmlscan.Token) (err error) {
		switch name {
		case "GatewayID":
			g.ID, err = d.content()
		case "SessionID":
			g.Session, err = d.integer(name, math.MinInt64, math.MaxInt64)
			hasSession = true
		}
		return err
	})
	if err == nil && (g.ID == "" || !hasSession) {
		return errors.New("jdssiem: a gateway needs a GatewayID and a SessionID")
	}
	return err
}

func (d *decoder) setInfo() error {
	var info SetInfo
	var hasSet, hasSPN bool
	err := d.children(func(name string, _ *xmlscan.Token) (err error) {
		switch name {
		case "SyncSetNumber":
			info.Set, err = d.number(name)
			hasSet = true
		case "SyncPointNumber", "CurrentSPN":
			info.SPN, err = d.number(name)
			hasSPN = true
		case "TrailingEdgeSPN":
			info.TrailingEdge, err = d.number(name)
			info.HasWindow = true
		case "FullSyncSupported":
			info.FullSync, err = d.boolean(name)
		}
		return err
	})
	if err == nil && (!hasSet || !hasSPN) {
		return errors.New("jdssiem: sync meta-data needs a SyncSetNumber and an SPN")
	}
	d.m.Sets = append(d.m.Sets, info)
	return err
}

func (d *decoder) request(full bool) error {
	r, hasSet := Request{Full: full}, false
	err := d.children(func(name string, _ *xmlscan.Token) (err error) {
		switch {
		case name == "SyncSetNumber":
			r.Set, err = d.number(name)
			hasSet = true
		case name == "SyncPointNumber" && !full:
			if d.asked++; d.asked > maxAsked {
				return fmt.Errorf("jdssiem: the request lists more than %d SPNs", maxAsked)
			}
			var spn uint32
			spn, err = d.number(name)
			r.SPNs = append(r.SPNs, spn)
		}
		return err
	})
	if hasSet { // 5.5: the valid parts of a request are answered
		d.m.Requests = append(d.m.Requests, r)
	}
	return err
}

func (d *decoder) content() (text string, err error) {
	d.text, err = d.s.AppendContent(d.text[:0])
	return string(xmlscan.TrimSpace(d.text)), err
}

func (d *decoder) integer(name string, lo, hi int64) (int64, error) {
	text, err := d.content()
	if err != nil {
		return 0, err
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < lo || n > hi {
		return 0, fmt.Errorf("jdssiem: %s %.40q is not a whole number from %d to %d", name, text, lo, hi)
	}
	return n, nil
}

func (d *decoder) number(name string) (uint32, error) {
	n, err := d.integer(name, 0, math.MaxUint32)
	return uint32(n), err
}

func (d *decoder) boolean(name string) (bool, error) {
	text, err := d.content()
	if err != nil {
		return false, err
	}
	b, err := strconv.ParseBool(text)
	if err != nil {
		return false, fmt.Errorf("jdssiem: %s %.40q is neither true nor false", name, text)
	}
	return b, nil
}
