package geo

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
)

// cct runs places through a PROJ operation.
func cct(t *testing.T, operation string, places []Geodetic) []Vector {
	t.Helper()
	var in strings.Builder
	for _, p := range places {
		fmt.Fprintln(&in, p.Lon, p.Lat, p.Height, 0)
	}
	cmd := exec.Command("cct", strings.Fields("-d 7 "+operation)...)
	cmd.Stdin = strings.NewReader(in.String())
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("cct: %v", err)
	}
	lines := strings.NewReader(string(out))
	got := make([]Vector, len(places))
	for i := range got {
		var epoch string
		if _, err := fmt.Fscan(lines, &got[i].X, &got[i].Y, &got[i].Z, &epoch); err != nil {
			t.Fatalf("cct line %d: %v", i+1, err)
		}
	}
	return got
}

func TestAgreesWithInstalledPROJ(t *testing.T) {
	if _, err := exec.LookPath("cct"); err != nil {
		t.Skip("cct is not installed (Debian: proj-bin)")
	}
	const cart = "+proj=cart +ellps=WGS84"
	r := rand.New(rand.NewPCG(1, 68))
	var worst float64
	for range 5 {
		origin, places := randomPlace(r, 2e4), make([]Geodetic, 1000)
		for i := range places {
			places[i] = randomPlace(r, 4e7)
		}
		efg := cct(t, cart, places)
		enu := cct(t, fmt.Sprintf("+proj=pipeline +step %s +step +proj=topocentric +ellps=WGS84 +lat_0=%v +lon_0=%v +h_0=%v",
			cart, origin.Lat, origin.Lon, origin.Height), places)
		for i, p := range places {
			worst = max(worst, p.EFG().Sub(efg[i]).Length(), apart(FromEFG(efg[i]), p),
				ENU(origin).FromWorld(p.EFG()).Sub(enu[i]).Length())
		}
	}
	t.Logf("largest difference: %.2g m", worst)
	if !(worst <= millimetre) {
		t.Error("more than a millimetre")
	}
}
