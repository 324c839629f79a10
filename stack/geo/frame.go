package geo

import "math"

// Euler angles, in radians, turn the world's axes into a frame's (IRIG 168 chapter 14):
// counterclockwise by Phi about Z, by Theta about the new X, and by Psi about the new Z.
type Euler struct{ Phi, Theta, Psi float64 }

// A Frame is a right-handed Cartesian system fixed to the earth, such as IRIG 168's
// real-time coordinate system. The zero Frame is the world (EFG) system itself.
type Frame struct {
	origin  Vector
	angles  Euler
	x, y, z Vector // unit axes in world coordinates; unset when the angles are zero
}

// NewFrame returns the frame that IRIG 168's RTOrigin and RTOrientation describe.
func NewFrame(origin Vector, orientation Euler) Frame {
	f := Frame{origin: origin, angles: orientation}
	if orientation == (Euler{}) {
		return f
	}
	f.x, f.y, f.z = Vector{X: 1}, Vector{Y: 1}, Vector{Z: 1}
	f.x, f.y = turn(f.x, f.y, orientation.Phi)
	f.y, f.z = turn(f.y, f.z, orientation.Theta)
	f.x, f.y = turn(f.x, f.y, orientation.Psi)
	return f
}

// turn rotates two axes counterclockwise about the third.
func turn(a, b Vector, angle float64) (Vector, Vector) {
	sin, cos := math.Sincos(angle)
	return a.Scale(cos).Add(b.Scale(sin)), b.Scale(cos).Sub(a.Scale(sin))
}

// ENU returns the local frame at a place: X east, Y north, Z up.
func ENU(at Geodetic) Frame {
	return NewFrame(at.EFG(), Euler{Phi: (at.Lon + 90) * degree, Theta: (90 - at.Lat) * degree})
}

// Origin returns the frame's origin in world coordinates.
func (f Frame) Origin() Vector { return f.origin }

// Orientation returns the frame's Euler angles.
func (f Frame) Orientation() Euler { return f.angles }

// ToWorld converts a position in f to world coordinates.
func (f Frame) ToWorld(p Vector) Vector { return f.VelocityToWorld(p).Add(f.origin) }

// FromWorld converts a position in world coordinates to f.
func (f Frame) FromWorld(p Vector) Vector { return f.VelocityFromWorld(p.Sub(f.origin)) }

// VelocityToWorld converts a velocity, or any direction, in f to the world's axes.
func (f Frame) VelocityToWorld(v Vector) Vector {
	if f.angles == (Euler{}) {
		return v
	}
	return f.x.Scale(v.X).Add(f.y.Scale(v.Y)).Add(f.z.Scale(v.Z))
}

// VelocityFromWorld converts a velocity, or any direction, on the world's axes to f.
func (f Frame) VelocityFromWorld(v Vector) Vector {
	if f.angles == (Euler{}) {
		return v
	}
	return Vector{f.x.dot(v), f.y.dot(v), f.z.dot(v)}
}
