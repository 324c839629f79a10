package geo

import "math"

// A Vector is a position or a velocity in some Cartesian frame.
// In world coordinates X, Y and Z are E, F and G.
type Vector struct{ X, Y, Z float64 }

// Add returns v + w.
func (v Vector) Add(w Vector) Vector { return Vector{v.X + w.X, v.Y + w.Y, v.Z + w.Z} }

// Sub returns v - w.
func (v Vector) Sub(w Vector) Vector { return Vector{v.X - w.X, v.Y - w.Y, v.Z - w.Z} }

// Scale returns v multiplied by k.
func (v Vector) Scale(k float64) Vector { return Vector{v.X * k, v.Y * k, v.Z * k} }

// Length returns the magnitude of v.
func (v Vector) Length() float64 { return math.Sqrt(v.dot(v)) }

// Finite reports whether no component is infinite or NaN.
func (v Vector) Finite() bool { return finite(v.X) && finite(v.Y) && finite(v.Z) }

func (v Vector) dot(w Vector) float64 { return v.X*w.X + v.Y*w.Y + v.Z*w.Z }

func finite(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }
