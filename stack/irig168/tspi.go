package irig168

import (
	"math"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
)

// Sizes of a TSPI payload at low and high resolution.
const (
	tspiLowSize  = 32
	tspiHighSize = 44
)

// largestSingle bounds what low resolution can hold, and keeps sums of coordinates finite.
const largestSingle = 3e38

// A TSPI is the payload of the four Universal TSPI formats (section 11.2), in the session's frame.
//
//	| time 4 | X Y Z, 4 or 8 each | velocity X Y Z, 4 each | mode 1 | quality 1 | spare 2 |
type TSPI struct {
	Time     RTime      // since the Accept's TSPI time reference
	Position geo.Vector // metres
	Velocity geo.Vector // metres a second
	Mode     Mode
	Quality  uint8 // 0 is worst

	// Extra is what follows. The standard leaves the 6-DOF orientation fields to be defined.
	Extra []byte
}

// tspiSize returns 0 for an unknown format.
func tspiSize(f Format) int {
	switch f {
	case Format3DOFLow, Format6DOFLow:
		return tspiLowSize
	case Format3DOFHigh, Format6DOFHigh:
		return tspiHighSize
	}
	return 0
}

// Decode reads a payload of format f. Extra borrows b.
func (t *TSPI) Decode(b []byte, f Format) error {
	size := tspiSize(f)
	if size == 0 {
		return ErrFormat
	}
	if len(b) < size {
		return ErrShort
	}
	t.Time = RTime(be.Uint32(b))
	if size == tspiHighSize {
		t.Position = geo.Vector{X: double(b[4:]), Y: double(b[12:]), Z: double(b[20:])}
	} else {
		t.Position = singles(b[4:])
	}
	t.Velocity = singles(b[size-16:])
	t.Mode, t.Quality, t.Extra = Mode(b[size-4]), b[size-3], b[size:]
	return nil
}

// Append adds t in format f to dst. It allocates only if dst is too small.
func (t *TSPI) Append(dst []byte, f Format) ([]byte, error) {
	size := tspiSize(f)
	if size == 0 {
		return dst, ErrFormat
	}
	dst = be.AppendUint32(dst, uint32(t.Time))
	if size == tspiHighSize {
		for _, c := range [...]float64{t.Position.X, t.Position.Y, t.Position.Z} {
			dst = be.AppendUint64(dst, math.Float64bits(c))
		}
	} else {
		dst = appendSingles(dst, t.Position)
	}
	dst = append(appendSingles(dst, t.Velocity), byte(t.Mode), t.Quality, 0, 0)
	return append(dst, t.Extra...), nil
}

func double(b []byte) float64 { return math.Float64frombits(be.Uint64(b)) }
func single(b []byte) float64 { return float64(math.Float32frombits(be.Uint32(b))) }

func singles(b []byte) geo.Vector {
	return geo.Vector{X: single(b), Y: single(b[4:]), Z: single(b[8:])}
}

func appendSingles(dst []byte, v geo.Vector) []byte {
	for _, c := range [...]float64{v.X, v.Y, v.Z} {
		dst = be.AppendUint32(dst, math.Float32bits(float32(c)))
	}
	return dst
}

// A Sample is a [TSPI] with its time made absolute. Position and velocity are in the session's frame.
type Sample struct {
	Time               time.Time
	Position, Velocity geo.Vector
	Mode               Mode
	Quality            uint8
}

// Valid reports whether every format can hold s: no component is NaN, or beyond single precision.
func (s Sample) Valid() bool {
	return s.Position.Length() < largestSingle && s.Velocity.Length() < largestSingle
}
