package mdl

import (
	"errors"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// ErrFraming reports custom package headers that the definitions do not explain.
var ErrFraming = errors.New("mdl: no package definition fits the message's custom headers")

// A Package is a PackageDefinition with its structure.
//
// Its fields are placed within the package's data: what follows the standard
// header or, with a custom header, the whole package.
type Package struct {
	ID        uint32
	Name      string
	Custom    *CustomHeader // nil for the standard header
	Size      int           // bytes of data that the fields with a fixed count cover
	Mappings  []Mapping
	Constants []Constant
}

// A CustomHeader says how a package without the standard header is framed.
type CustomHeader struct {
	FixedLength int   // bytes; 0 when not given
	PDID        Field // absent when its Width is 0
	Length      Field // likewise
	LengthUnit  int   // bits in one unit of Length
}

// A Constant is a fixed value in a package, such as a sync pattern.
type Constant struct {
	Word  Word
	Value uint64
}

// Mapping returns where the measurement lies in p, or nil.
func (p *Package) Mapping(measurement uint32) *Mapping {
	for i := range p.Mappings {
		if p.Mappings[i].Measurement.ID == measurement {
			return &p.Mappings[i]
		}
	}
	return nil
}

// Blank makes data a package that has its constants and custom header, and
// zeros elsewhere.
func (p *Package) Blank(data []byte) {
	clear(data)
	for i := range p.Constants {
		p.Constants[i].Word.fill(data, p.Constants[i].Value)
	}
	for _, m := range p.Mappings {
		for i := 0; m.Measurement.Constant && i < len(m.Words); i++ {
			m.Words[i].fill(data, m.Measurement.Value)
		}
	}
	if h := p.Custom; h != nil {
		if h.PDID.within(data) {
			h.PDID.put(data, 0, uint64(p.ID))
		}
		if h.Length.within(data) {
			h.Length.put(data, 0, uint64(8*len(data)/max(h.LengthUnit, 1)))
		}
	}
}

// A PackageReader is a cursor over a message's packages, whatever their headers.
type PackageReader struct {
	standard tmns.PackageReader
	def      *Message // set for custom headers
	rest     []byte
	turn     int
	err      error
}

// Split returns a cursor at the first package of msg, which m defines.
// With a nil m it reads standard headers only.
func (m *Message) Split(msg *tmns.Message) PackageReader {
	r := PackageReader{standard: msg.Packages()}
	if m != nil && r.standard.Err() == tmns.ErrCustomHeaders {
		return PackageReader{def: m, rest: msg.Payload}
	}
	return r
}

// Next reads a package. One with a custom header is all Data, and has the
// message's time. Next returns false at the end or on an error.
func (r *PackageReader) Next(p *tmns.Package) bool {
	if r.def == nil {
		return r.standard.Next(p)
	}
	// Packages are told by their PDID field, or else follow the stated order.
	for i := 0; i < len(r.def.Packages) && len(r.rest) > 0; i++ {
		def := r.def.Packages[r.turn]
		r.turn = (r.turn + 1) % len(r.def.Packages)
		if n := def.frame(r.rest, len(r.def.Packages) == 1); n > 0 {
			*p = tmns.Package{PDID: def.ID, Data: r.rest[:n]}
			r.rest = r.rest[min((n+3)&^3, len(r.rest)):]
			return true
		}
	}
	if len(r.rest) > 0 {
		r.err = ErrFraming
	}
	return false
}

// Err returns what stopped Next, or nil if it reached the end.
func (r *PackageReader) Err() error {
	if r.def == nil {
		return r.standard.Err()
	}
	return r.err
}

// frame returns the length of the package that starts b, or 0 if it is not a p.
func (p *Package) frame(b []byte, alone bool) int {
	h := p.Custom
	if h == nil {
		return 0
	}
	if h.PDID.Width > 0 && (!h.PDID.within(b) || h.PDID.get(b, 0) != uint64(p.ID)&ones(h.PDID.Width)) {
		return 0
	}
	var n uint64
	switch {
	case h.Length.within(b):
		n = min(h.Length.get(b, 0), maxBits) * uint64(h.LengthUnit) / 8
	case h.FixedLength > 0:
		n = uint64(h.FixedLength)
	case alone:
		return len(b)
	default:
		n = uint64(p.Size)
	}
	if n > uint64(len(b)) {
		return 0
	}
	return int(n)
}
