package geo

import (
	"math"
	"testing"
)

func TestChapter14_EulerAnglesAreZXZ(t *testing.T) {
	const right = math.Pi / 2
	for angles, want := range map[Euler]Vector{
		{}:                         {1, 2, 3},
		{Phi: right}:               {-2, 1, 3},
		{Theta: right}:             {1, -3, 2},
		{Phi: right, Theta: right}: {3, 1, 2},
		{Theta: right, Psi: right}: {-2, -3, 1},
	} {
		f := NewFrame(Vector{X: 10}, angles)
		near(t, "velocity", f.VelocityToWorld(Vector{1, 2, 3}), want, 1e-12)
		near(t, "position", f.FromWorld(want.Add(Vector{X: 10})), Vector{1, 2, 3}, 1e-12)
	}
}

func TestZeroFrameIsTheWorld(t *testing.T) {
	near(t, "position", Frame{}.ToWorld(Vector{1, 2, 3}), Vector{1, 2, 3}, 0)
}
