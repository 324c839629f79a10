// Package extract carries out the three request types of 26.4.1.5: it picks
// messages, or packs chosen packages or measurements into new ones.
package extract

import (
	"errors"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// MaxDeliveries is the most ">" in one request.
	MaxDeliveries = 64
	// maxMessage is the size at which a delivery message ends, so that it fits a datagram.
	maxMessage = 65504
)

// ErrNoRoom reports samples that the delivery package has no place for.
var ErrNoRoom = errors.New("the delivery package has too few places for a measurement's samples")

// A Selection is a request, checked against a catalog. It is for one goroutine at a time.
type Selection struct {
	// Emit receives each message to deliver. It may change the header.
	Emit func(*tmns.Message)

	catalog *catalog.Catalog
	list    rtsp.List
	joiner  tmns.Reassembler
	open    tmns.Message // being filled
	out     tmns.Message

	moves   map[moveKey][]move
	samples []mdl.Sample
	data    []byte
}

// New checks a request. Its errors are of type *rtsp.Error.
func New(list rtsp.List, c *catalog.Catalog) (*Selection, error) {
	s := &Selection{catalog: c, list: list, moves: map[moveKey][]move{}}
	if len(list.Deliveries) > MaxDeliveries {
		return nil, rtsp.Errorf(rtsp.StatusBadRequest, "more than %d deliveries in one request", MaxDeliveries)
	}
	if !c.Open && !slices.ContainsFunc(c.Entries(), func(e catalog.Entry) bool { return s.Wants(e.ID) }) {
		return nil, rtsp.Errorf(rtsp.StatusPreconditionFailed, "this source has none of the requested MDIDs")
	}
	for i := 0; list.Kind == rtsp.ByMeasurement && i < len(list.Deliveries); i++ {
		if err := s.checkMeasurements(&list.Deliveries[i]); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// matches treats an empty set as every ID.
func matches(set rtsp.IDSet, id uint32) bool { return len(set) == 0 || set.Contains(id) }

// Wants reports whether the request draws on an MDID.
func (s *Selection) Wants(mdid uint32) bool {
	if !s.catalog.Entry(mdid).Serves {
		return false
	}
	for _, d := range s.list.Deliveries {
		for _, term := range d.Terms {
			if slices.ContainsFunc(term.Sources, func(src rtsp.Source) bool { return matches(src.Messages, mdid) }) {
				return true
			}
		}
	}
	return s.list.Kind == rtsp.ByMessage && matches(s.list.Messages, mdid)
}

func picks(term *rtsp.Term, mdid, pdid uint32) bool {
	for _, src := range term.Sources {
		if matches(src.Messages, mdid) && matches(src.Packages, pdid) {
			return true
		}
	}
	return false
}

// Feed takes a message of a wanted MDID. An error means that some of it could
// not be delivered; the selection can go on.
func (s *Selection) Feed(m *tmns.Message) (err error) {
	if s.list.Kind == rtsp.ByMessage {
		s.Emit(m)
		return nil
	}
	if m = s.joiner.Add(m); m == nil {
		return nil
	}
	def := s.catalog.Entry(m.MDID).Message
	for i := range s.list.Deliveries {
		d := &s.list.Deliveries[i]
		var p tmns.Package
		r := def.Split(m)
		for r.Next(&p) {
			if failed := s.deliver(d, m, p); failed != nil {
				err = failed
			}
		}
		if r.Err() != nil {
			err = r.Err()
		}
	}
	return err
}

func (s *Selection) deliver(d *rtsp.Delivery, from *tmns.Message, p tmns.Package) error {
	switch {
	case s.list.Kind == rtsp.ByMeasurement:
		return s.deliverMeasurements(d, from, p)
	case picks(&d.Terms[0], from.MDID, p.PDID): // a package request has one term
		return s.pack(d.MDID, from, p)
	}
	return nil
}

// pack adds a package to the delivery message. That keeps the original's
// timestamp, so packages keep their deltas, and originals that share a
// timestamp share a delivery message and combine their flags (26.5.4).
func (s *Selection) pack(mdid uint32, from *tmns.Message, p tmns.Package) (err error) {
	limit := maxMessage
	if def := s.catalog.Entry(mdid).Message; def != nil && def.MaxLength > 0 {
		limit = min(limit, def.MaxLength)
	}
	m := &s.open
	if m.MDID != mdid || m.Time != from.Time || m.Len()+p.Len() > limit {
		s.Flush()
	}
	if len(m.Payload) == 0 {
		m.MDID, m.Time, m.Flags = mdid, from.Time, tmns.FlagStandardHeaders
	}
	m.Flags |= from.Flags & tmns.SourceFlags
	m.Payload, err = p.Append(m.Payload)
	return err
}

// Flush emits the delivery message that is being filled, if any.
func (s *Selection) Flush() {
	if len(s.open.Payload) > 0 {
		s.out, s.open.Payload = s.open, s.open.Payload[:0]
		s.Emit(&s.out)
	}
}
