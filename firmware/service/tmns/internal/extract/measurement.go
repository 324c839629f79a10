package extract

import (
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// maxCachedMoves bounds the table of moves; beyond it they are worked out each time.
const maxCachedMoves = 4096

// A move takes one measurement from an original package to the delivery package.
type move struct{ from, to *mdl.Mapping }

type moveKey struct {
	delivery   *rtsp.Delivery
	mdid, pdid uint32
}

// plan lists the requested measurements that p holds. A move's "to" is nil when
// the delivery package has no place for it.
func plan(d *rtsp.Delivery, mdid uint32, p, delivery *mdl.Package) (moves []move) {
	for i := range p.Mappings {
		from := &p.Mappings[i]
		for k := range d.Terms {
			if id := from.Measurement.ID; d.Terms[k].Measurements.Contains(id) && picks(&d.Terms[k], mdid, p.ID) {
				moves = append(moves, move{from, delivery.Mapping(id)})
				break
			}
		}
	}
	return moves
}

// checkMeasurements refuses a delivery that the MDL shows to be empty or lossy.
func (s *Selection) checkMeasurements(d *rtsp.Delivery) error {
	delivery := s.catalog.Package(d.PDID)
	if delivery == nil || delivery.Size > tmns.MaxPackageData {
		return rtsp.Errorf(rtsp.StatusPreconditionFailed, "the MDL does not define a usable delivery package %d", d.PDID)
	}
	found := false
	for _, e := range s.catalog.Entries() {
		for i := 0; e.Serves && i < len(e.Packages); i++ {
			for _, m := range plan(d, e.ID, e.Packages[i], delivery) {
				found = true
				if m.to == nil || m.to.Width() < m.from.Width() {
					return rtsp.Errorf(rtsp.StatusPreconditionFailed, "delivery package %d has no place for the %d bits of measurement %d",
						d.PDID, m.from.Width(), m.from.Measurement.ID)
				}
				if have, want := m.to.Capacity(), m.from.Capacity(); have < want && want <= 8*tmns.MaxPackageData {
					return rtsp.Errorf(rtsp.StatusPreconditionFailed, "delivery package %d holds %d samples of measurement %d, and package %d has %d",
						d.PDID, have, m.from.Measurement.ID, e.Packages[i].ID, want)
				}
			}
		}
	}
	if !found {
		return rtsp.Errorf(rtsp.StatusPreconditionFailed, "by the MDL, none of the requested packages holds a requested measurement")
	}
	return nil
}

func (s *Selection) movesFor(key moveKey) []move {
	moves, ok := s.moves[key]
	if ok {
		return moves
	}
	p := s.catalog.Package(key.pdid)
	if def := s.catalog.Entry(key.mdid).Message; def != nil && def.Package(key.pdid) != nil {
		p = def.Package(key.pdid)
	}
	if p == nil {
		return nil
	}
	moves = plan(key.delivery, key.mdid, p, s.catalog.Package(key.delivery.PDID))
	if len(s.moves) < maxCachedMoves {
		s.moves[key] = moves
	}
	return moves
}

// deliverMeasurements makes the one delivery package of an original package.
func (s *Selection) deliverMeasurements(d *rtsp.Delivery, from *tmns.Message, p tmns.Package) (err error) {
	moves, delivery := s.movesFor(moveKey{d, from.MDID, p.PDID}), s.catalog.Package(d.PDID)
	size, total := delivery.Size, 0
	for _, m := range moves {
		if m.to == nil {
			err = ErrNoRoom
			continue
		}
		n := m.from.Count(len(p.Data))
		size, total = max(size, min(m.to.Size(n), tmns.MaxPackageData)), total+n
	}
	if total == 0 {
		return err
	}
	if cap(s.data) < size {
		s.data = make([]byte, size)
	}
	data := s.data[:size]
	delivery.Blank(data)
	for _, m := range moves {
		s.samples = m.from.AppendSamples(s.samples[:0], p.Data)
		if m.to != nil && m.to.Store(data, s.samples) < len(s.samples) {
			err = ErrNoRoom
		}
	}
	if delivery.Custom != nil {
		s.emitCustom(d.MDID, from, p, data)
		return err
	}
	p.PDID, p.Data = d.PDID, data
	_ = s.pack(d.MDID, from, p) // the size is within the limit
	return err
}

// emitCustom sends a package that has no standard header in a message of its
// own, whose timestamp then gives the package's time.
func (s *Selection) emitCustom(mdid uint32, from *tmns.Message, original tmns.Package, data []byte) {
	s.Flush()
	var padding [3]byte
	s.data = append(data, padding[:-len(data)&3]...)
	at := min(from.Time+tmns.Time(original.TimeDelta), tmns.MaxTime)
	s.out = tmns.Message{MDID: mdid, Flags: from.Flags & tmns.SourceFlags, Time: at, Payload: s.data}
	s.Emit(&s.out)
}
