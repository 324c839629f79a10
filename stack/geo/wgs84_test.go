package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

const millimetre = 1e-3

var site = Geodetic{32.94, -106.48, 1200}

// references were computed by PROJ 9.1.1: +proj=cart, then +proj=topocentric at site.
var references = []struct {
	place    Geodetic
	efg, enu Vector
}{
	{Geodetic{0, 0, 0}, Vector{6378137, 0, 0}, Vector{6116115.583575, 1003359.399665, -7891504.584161}},
	{Geodetic{32.38, -106.37, 1216}, Vector{-1519856.062647, -5174028.477752, 3396743.595891}, Vector{10353.113332, -62108.611714, -295.884846}},
	{Geodetic{8.72, 167.73, 10}, Vector{-6160884.137829, 1339911.177503, 960565.148647}, Vector{-6287894.581359, 573965.733207, -5462255.446928}},
	{Geodetic{-33.9, 151.2, -30}, Vector{-4643924.207058, 2553018.937261, -3537228.615552}, Vector{-5177388.340897, -2334225.852566, -9245394.910912}},
	{Geodetic{90, 0, 100}, Vector{0, 0, 6356852.314245}, Vector{0, 5354431.829524, -2916416.462894}},
	{Geodetic{-89.9999, 179.9999, 2835}, Vector{-11.174346, 0.000020, -6359587.314235}, Vector{-10.715296, -5317720.444090, -9831111.154173}},
	{Geodetic{28.5, -80.6, 35786000}, Vector{6052670.980804, -36561221.566191, 20100920.212143}, Vector{16175730.687098, -1241170.832629, 32539202.457912}},
	{Geodetic{-45, -70, 400000}, Vector{1641844.984930, -4510932.022340, -4770191.121341}, Vector{2854060.115709, -6082671.371296, -5727514.026450}},
}

func near(t *testing.T, what string, got, want Vector, tolerance float64) {
	t.Helper()
	if d := got.Sub(want).Length(); !(d <= tolerance) {
		t.Errorf("%s = %v, want %v: off by %g", what, got, want, d)
	}
}

// apart bounds the distance between two close places without using the code under test.
func apart(a, b Geodetic) float64 {
	perDegree := (6.4e6 + b.Height) * degree
	east := math.Remainder(a.Lon-b.Lon, 360) * math.Cos(b.Lat*degree) * perDegree
	return Vector{east, (a.Lat - b.Lat) * perDegree, a.Height - b.Height}.Length()
}

func randomPlace(r *rand.Rand, ceiling float64) Geodetic {
	return Geodetic{r.Float64()*180 - 90, r.Float64()*360 - 180, math.Pow(r.Float64(), 4)*ceiling - 11000}
}

func TestAgreesWithReferenceValues(t *testing.T) {
	for _, r := range references {
		near(t, "EFG", r.place.EFG(), r.efg, millimetre)
		near(t, "ENU", ENU(site).FromWorld(r.efg), r.enu, millimetre)
		near(t, "world", ENU(site).ToWorld(r.enu), r.efg, millimetre)
		if got := FromEFG(r.efg); !(apart(got, r.place) <= millimetre) {
			t.Errorf("FromEFG = %v, want %v", got, r.place)
		}
	}
}

func TestRoundTripFromTheSeaFloorToTheMoon(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 4))
	for range 20000 {
		want := randomPlace(r, 4e8)
		if got := FromEFG(want.EFG()); !(apart(got, want) <= 1e-5) {
			t.Fatalf("%v came back as %v", want, got)
		}
	}
}

func TestTheEarthsCentreIsAValidPlace(t *testing.T) {
	for _, p := range []Vector{{}, {X: 1}, {Z: -1}, {1e4, 0, 10}} {
		if got := FromEFG(p); !got.Valid() {
			t.Errorf("%v = %v", p, got)
		}
	}
}

func TestValidRefuses(t *testing.T) {
	for _, g := range []Geodetic{{Lat: 90.1}, {Lon: -181}, {Lat: math.NaN()}, {Height: math.Inf(1)}} {
		if g.Valid() {
			t.Errorf("%v is valid", g)
		}
	}
}
