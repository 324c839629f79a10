package irig168

import (
	"cmp"
	"errors"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// A Record is the JSON form of a [Delivery].
type Record struct {
	Sent           time.Time `json:"sent"`
	Session        uint8     `json:"session"`
	Sequence       uint8     `json:"sequence"`
	Classification string    `json:"classification"`
	Lost           uint64    `json:"lost"`
	Sample         *Fix      `json:"sample,omitempty"` // TSPI
	Text           string    `json:"text,omitempty"`   // the test pattern
	Data           []byte    `json:"data,omitempty"`   // the other types
}

// NewRecord returns the JSON form of d. It borrows d's Data.
func NewRecord(d *Delivery) Record {
	r := Record{Sent: d.Sent, Session: d.Session, Sequence: d.Sequence, Classification: d.Classification.String(), Lost: d.Lost}
	switch d.DataType {
	case irig168.DataTSPI:
		r.Sample = new(NewFix(d.Frame, d.Sample))
	case irig168.DataTestPattern:
		r.Text = string(d.Data)
	default:
		r.Data = d.Data
	}
	return r
}

// A Fix is the JSON form of a TSPI sample. One that is received has every field. One that is
// pushed needs lat, lon and height, or else x, y and z. Given both ways, the geodetic one counts.
type Fix struct {
	Time time.Time `json:"time,omitzero"` // default: now

	Lat    *float64 `json:"lat,omitempty"`    // degrees
	Lon    *float64 `json:"lon,omitempty"`    // degrees
	Height *float64 `json:"height,omitempty"` // metres above the ellipsoid
	VE     float64  `json:"ve"`               // metres a second east, north and up
	VN     float64  `json:"vn"`
	VU     float64  `json:"vu"`

	X  *float64 `json:"x,omitempty"` // in the mission's frame
	Y  *float64 `json:"y,omitempty"`
	Z  *float64 `json:"z,omitempty"`
	VX float64  `json:"vx"`
	VY float64  `json:"vy"`
	VZ float64  `json:"vz"`

	Mode    string `json:"mode,omitempty"`    // default: real-time
	Quality *uint8 `json:"quality,omitempty"` // default: 255
}

// NewFix gives a sample in frame both ways.
func NewFix(frame geo.Frame, s irig168.Sample) Fix {
	at := geo.FromEFG(frame.ToWorld(s.Position))
	v := geo.ENU(at).VelocityFromWorld(frame.VelocityToWorld(s.Velocity))
	return Fix{
		Time: s.Time, Mode: s.Mode.String(), Quality: &s.Quality,
		Lat: &at.Lat, Lon: &at.Lon, Height: &at.Height, VE: v.X, VN: v.Y, VU: v.Z,
		X: &s.Position.X, Y: &s.Position.Y, Z: &s.Position.Z, VX: s.Velocity.X, VY: s.Velocity.Y, VZ: s.Velocity.Z,
	}
}

func (f *Fix) sample(frame geo.Frame, now time.Time) (s irig168.Sample, err error) {
	s = irig168.Sample{Time: cmp.Or(f.Time, now), Quality: *cmp.Or(f.Quality, new(uint8(255)))}
	if s.Mode, err = irig168.ParseMode(cmp.Or(f.Mode, "real-time")); err != nil {
		return s, err
	}
	local, inFrame := geo.Vector{X: f.VE, Y: f.VN, Z: f.VU}, geo.Vector{X: f.VX, Y: f.VY, Z: f.VZ}
	var still geo.Vector
	switch {
	case f.Lat != nil && f.Lon != nil && f.Height != nil:
		at := geo.Geodetic{Lat: *f.Lat, Lon: *f.Lon, Height: *f.Height}
		if !at.Valid() {
			return s, errors.New("lat and lon are not on the earth: use decimal degrees")
		}
		s.Position = frame.FromWorld(at.EFG())
	case f.X != nil && f.Y != nil && f.Z != nil:
		s.Position = geo.Vector{X: *f.X, Y: *f.Y, Z: *f.Z}
	default:
		return s, errors.New("a sample needs lat, lon and height, or x, y and z")
	}
	if s.Velocity = inFrame; local != still {
		here := geo.ENU(geo.FromEFG(frame.ToWorld(s.Position)))
		s.Velocity = frame.VelocityFromWorld(here.VelocityToWorld(local))
	}
	return s, nil
}
