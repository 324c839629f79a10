package bridge

import (
	"math"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/geoid"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

const (
	degree = math.Pi / 180
	// TSPI cannot leave a coordinate out, so its quality tells a height that was reported from one that we assumed.
	fullQuality, seaLevelQuality = 255, 127
)

func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func sampleOf(p *ownforce.Position, frame geo.Frame) irig168.Sample {
	at := geo.Geodetic{Lat: p.Lat, Lon: p.Lon, Height: orZero(p.Height) + geoid.Separation(p.Lat, p.Lon)}
	s := irig168.Sample{Time: p.Time, Position: frame.FromWorld(at.EFG()), Mode: irig168.ModeRealTime, Quality: fullQuality}
	if math.IsNaN(p.Height) {
		s.Quality = seaLevelQuality
	}
	if !math.IsNaN(p.Speed + p.Bearing) {
		east, north := math.Sincos(p.Bearing * degree)
		up, level := math.Sincos(orZero(p.Climb) * degree)
		local := geo.Vector{X: east * level, Y: north * level, Z: up}.Scale(p.Speed / kmh)
		s.Velocity = frame.VelocityFromWorld(geo.ENU(at).VelocityToWorld(local))
	}
	return s
}

// positionOfSample reports false for a place far below the ground, such as the
// zeros of a tracker that has no track.
func positionOfSample(s irig168.Sample, frame geo.Frame) (ownforce.Position, bool) {
	const deepest, still = -20e3, 0.01
	at := geo.FromEFG(frame.ToWorld(s.Position))
	p := ownforce.At(s.Time, at.Lat, at.Lon)
	v := geo.ENU(at).VelocityFromWorld(frame.VelocityToWorld(s.Velocity))
	level := math.Hypot(v.X, v.Y)
	if p.Height, p.Speed = at.Height-geoid.Separation(at.Lat, at.Lon), v.Length()*kmh; v.Length() > still {
		p.Bearing = math.Mod(math.Atan2(v.X, v.Y)/degree+360, 360)
	}
	if math.Abs(v.Z) > still {
		p.Climb = math.Atan2(v.Z, level) / degree
	}
	return p, at.Valid() && at.Height > deepest
}
