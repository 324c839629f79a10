package geoid

import (
	"encoding/binary"
	"flag"
	"math"
	"os"
	"slices"
	"testing"
)

var update = flag.Bool("update", false, "write egm96.bin anew from PROJ's grid")

// reference returns EGM96 at each quarter degree, from Debian's proj-data.
func reference(t *testing.T) func(row, column int) float64 {
	const header, width = 40, 4 * columns
	gtx, err := os.ReadFile("/usr/share/proj/egm96_15.gtx")
	if err != nil && os.Getenv("FIELDGATE_PEERS") == "required" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("proj-data is not installed")
	}
	return func(row, column int) float64 {
		return float64(math.Float32frombits(binary.BigEndian.Uint32(gtx[header+4*(row*width+column):])))
	}
}

func TestGridIsEGM96(t *testing.T) {
	egm96 := reference(t)
	var want []byte
	for row := range rows {
		for column := range columns {
			want = append(want, byte(math.Round((egm96(4*row, 4*column)-lowest)/step)))
		}
	}
	if *update {
		if err := os.WriteFile("egm96.bin", want, 0o644); err != nil {
			t.Fatal(err)
		}
	} else if string(want) != grid {
		t.Error("egm96.bin is not what -update makes")
	}
}

func TestErrorIsAsDocumented(t *testing.T) {
	egm96 := reference(t)
	var errs []float64
	var squares float64
	for row := range 4*(rows-1) + 1 {
		for column := range 4 * columns {
			e := math.Abs(Separation(float64(row)/4-90, float64(column)/4-180) - egm96(row, column))
			errs, squares = append(errs, e), squares+e*e
		}
	}
	slices.Sort(errs)
	rms, most, worst := math.Sqrt(squares/float64(len(errs))), errs[len(errs)*99/100], errs[len(errs)-1]
	t.Logf("rms %.2f m, 99%% within %.2f m, worst %.2f m", rms, most, worst)
	if rms > 0.5 || most > 2 || worst > 15 {
		t.Error("that is above what the manual states")
	}
}

func TestEdgesOfTheEarth(t *testing.T) {
	if a, b := Separation(10, -180), Separation(10, 180); a != b {
		t.Errorf("the date line has a step: %v and %v", a, b)
	}
	for _, c := range []struct{ lat, lon, want float64 }{{90, 12, 13.6}, {-90, -360, -29.5}, {0, 0, 17.2}, {0, 360, 17.2}} {
		if got := Separation(c.lat, c.lon); math.Abs(got-c.want) > 0.5 {
			t.Errorf("at %v, %v: got %v, want %v", c.lat, c.lon, got, c.want)
		}
	}
	for _, lat := range []float64{90.1, math.NaN(), math.Inf(-1)} {
		if got := Separation(lat, 0); !math.IsNaN(got) {
			t.Errorf("at latitude %v: got %v", lat, got)
		}
	}
}
