// Package geo converts between WGS 84 latitude, longitude and height, earth-fixed
// geocentric (EFG, also called ECEF) coordinates, and Cartesian frames fixed to the earth.
//
// Lengths are metres. Heights are above the ellipsoid, not above mean sea level.
package geo

import "math"

// The WGS 84 ellipsoid.
const (
	semiMajor  = 6378137.0
	flattening = 1 / 298.257223563
	semiMinor  = semiMajor * (1 - flattening)
	eccSquared = flattening * (2 - flattening)
)

const degree = math.Pi / 180

// A Geodetic is a place given by WGS 84 coordinates.
type Geodetic struct {
	Lat, Lon float64 // degrees north and east
	Height   float64 // metres above the ellipsoid
}

// Valid reports whether g is finite, with a latitude within ±90 and a longitude from -180 to 360.
func (g Geodetic) Valid() bool {
	return math.Abs(g.Lat) <= 90 && g.Lon >= -180 && g.Lon <= 360 && finite(g.Height)
}

// EFG returns g in earth-fixed geocentric coordinates.
func (g Geodetic) EFG() Vector {
	sinLat, cosLat := math.Sincos(g.Lat * degree)
	sinLon, cosLon := math.Sincos(g.Lon * degree)
	normal := semiMajor / math.Sqrt(1-eccSquared*sinLat*sinLat)
	fromAxis := (normal + g.Height) * cosLat
	return Vector{fromAxis * cosLon, fromAxis * sinLon, (normal*(1-eccSquared) + g.Height) * sinLat}
}

// FromEFG returns the place at earth-fixed geocentric coordinates p. Within 100 km of the
// earth's centre, where a point can have several latitudes, the result is only approximate.
func FromEFG(p Vector) Geodetic {
	fromAxis := math.Hypot(p.X, p.Y)
	// Bowring's iteration on the reduced latitude: two rounds suffice on and above the earth.
	reduced := math.Atan2(p.Z, (1-flattening)*fromAxis)
	var lat float64
	for range 8 {
		sin, cos := math.Sincos(reduced)
		rise := p.Z + eccSquared/(1-eccSquared)*semiMinor*sin*sin*sin
		run := max(fromAxis-eccSquared*semiMajor*cos*cos*cos, 0)
		lat = math.Atan2(rise, run)
		previous := reduced
		reduced = math.Atan2((1-flattening)*rise, run)
		if math.Abs(reduced-previous) < 1e-14 {
			break
		}
	}
	sin, cos := math.Sincos(lat)
	height := fromAxis*cos + p.Z*sin - semiMajor*math.Sqrt(1-eccSquared*sin*sin)
	return Geodetic{Lat: lat / degree, Lon: math.Atan2(p.Y, p.X) / degree, Height: height}
}
