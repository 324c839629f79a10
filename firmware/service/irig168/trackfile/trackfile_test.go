package trackfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const clean = "time,x,y,z\n0,1000.5,-2,0\n0.5,1010.5,-2,304.8\n"

var closeEnough = cmpopts.EquateApprox(0, 1e-6)

// at returns the clean file with other times.
func at(first, second string) string {
	return strings.NewReplacer("\n0,", "\n"+first+",", "\n0.5,", "\n"+second+",").Replace(clean)
}

func utf16LE(s string) string {
	var b []byte
	for _, u := range utf16.Encode([]rune("\ufeff" + s)) {
		b = append(b, byte(u), byte(u>>8))
	}
	return string(b)
}

func TestSpreadsheetFormsReadAsTheCleanFile(t *testing.T) {
	speed := geo.Vector{X: 20, Z: 609.6}
	want := &File{Tracks: []string{""}, Points: []Point{
		{0, geo.Vector{X: 1000.5, Y: -2}, speed, 0, irig168.ModeHistorical, 255},
		{time.Second / 2, geo.Vector{X: 1010.5, Y: -2, Z: 304.8}, speed, 0, irig168.ModeHistorical, 255},
	}}
	for name, text := range map[string]string{
		"clean":          clean,
		"BOM and CRLF":   "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":             strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16, tabs":   utf16LE(strings.ReplaceAll(clean, ",", "\t")),
		"decimal commas": "sep=;\ntime;x;y;z\n0;1.000,5;−2;0\n0,5;1 010,5;-2;304,8\n",
		"quoted commas":  "time,x,y,z\n0,\"1000,5\",-2,0\n\"0,5\",\"1010,5\",-2,\"304,8\"\n",
		"title and gaps": "Shot 7 \"B\", caf\xe9,,\n,,,\n" + clean + ",,,\n\n",
		"order and case": "Note, Z (ft) ,Y,X_m,TIME [ms],\na,0,-2,\"1,000.5\",7000,\nb,1000,-2,1.0105E+03,7500,\n",
		"clock":          "time,x,y,z\n9:59:59.75,1000.5,-2,0\n10:00:00.25,1010.5,-2,304.8\n",
		"IRIG time":      at("352:23:59:59.75", "353:00:00:00.25"),
		"AM and PM":      at("11:59:59.75 AM", "12:00:00.25 PM"),
		"German dates":   at("1.2.2026 23:59:59.75", "02.02.2026 00:00:00.25"),
		"British dates":  at("12/01/2026 23:59:59.75", "13/01/2026 00:00:00.25"),
		"US dates":       at("1/12/2026 11:59:59.75 PM", "1/13/2026 12:00:00.25 AM"),
		"one date":       at("01/02/2026 10:00:00", "01/02/2026 10:00:00.5"),
		"month names":    at("31 Jan 2026 23:59:59.75", "1-Feb-2026 0:00:00.25"),
		"dates":          "time,x,y,z\n2026-12-31 23:59:59.5,1000.5,-2,0\n2027-01-01T01:00:00+01:00,1010.5,-2,304.8\n",
	} {
		got, err := Read([]byte(text), geo.Frame{})
		if diff := cmp.Diff(want, got, closeEnough); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestGeodeticAndWorldRowsLandInTheFrame(t *testing.T) {
	frame := geo.ENU(geo.Geodetic{})
	want := Point{0, geo.Vector{Z: 100}, geo.Vector{X: 1, Y: 2, Z: 3}, 0, irig168.ModeRealTime, 7}
	for _, text := range []string{
		"time,Latitude,Longitude,Altitude,ve,vn,vu,mode,quality,x,y,z\n5,0,0,100,1,2,3,real-time,7,9,9,9",
		"time,e,f,g,ve,vf,vg,mode,quality\n5,6378237,0,0,3,1,2,2,7",
	} {
		if got, err := Read([]byte(text), frame); err != nil || !cmp.Equal(got.Points[0], want, closeEnough) {
			t.Errorf("%s: %+v, %v", text, got, err)
		}
	}
}

func TestTracksAreInterleavedByTime(t *testing.T) {
	f, err := Read([]byte("Track ID,time,x,y,z\nred,1,0,0,0\nred,3,2,0,0\nblue,2,0,0,0\nblue,4,0,8,0"), geo.Frame{})
	if err != nil {
		t.Fatal(err)
	}
	if p := f.Points[1]; f.Tracks[p.Track] != "blue" || p.At != time.Second || p.Velocity != (geo.Vector{Y: 4}) {
		t.Errorf("%+v", f)
	}
}

func TestRefusalsGiveLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   ":1: no header row",
		"time,x,y,z\n":                       ":1: no rows",
		"title\ntime,lat,lon\n0,1,2":         ":2: position needs",
		"time,x,y,z,vx\n":                    ":1: velocity needs all",
		"time,t,x,y,z\n":                     "both give time",
		"time,lat,lon,alt (MSL)\n":           "unknown unit",
		clean + "1,5,1,2,3":                  ":4: 5 cells under 4",
		clean + "1,1,2":                      ":4: z is empty",
		clean + "1,NaN,2,3":                  `:4: x "NaN" is not a number`,
		clean + "0.5,1,2,3":                  ":4: time \"0.5\" is not after",
		clean + "0:00:01,1,2,3":              ":4: time \"0:00:01\" is written differently",
		clean + "1,\"1,2,3":                  ":4: extraneous or missing",
		"time;x;y;z\n0;1,5;2.5;3":            ":2: y \"2.5\" has the decimal mark",
		"time;x;y;z\n0;1.234;2;3":            ":2: x \"1.234\" could be a decimal or thousands",
		"time,x,y,z\n01/02/2026 10:00,1,2,3": ":2: time \"01/02/2026 10:00\" is not a time",
		at("01/02/2026 23:59:59", "02/02/2026 00:00:00"): `:2: time "01/02/2026 23:59:59" could have the day or the month first`,
		at("13/02/2026 23:59:59", "02/14/2026 00:00:00"): "could have the day or the month first",
		"t,x,y,z,track\n0,1,2,3,\u00e9\n1,1,2,3,e\u0301": `:3: track "e\u0301" has its accent`,
		"time,x,y,z\n10:15,1,2,3":                        "is not a time",
		"time,lat,lon,h\n0,-106,33,0":                    ":2: lat -106, lon 33 is not on the earth",
		"time,x,y,z,quality\n0,1,2,3,256":                ":2: quality",
		"time,x,y,z,track\n0,1,2,3,":                     ":2: track is empty",
		"t,x,y,z\n46374.41667,1,2,3\n46374.41668,1,2,3":  ":3: time \"46374.41668\" is under a millisecond",
		"t,x,y,z,track\n0,1,2,3,a\n1,1,2,3,A":            ":3: track \"A\" differs",
		strings.Repeat("x", maxSize+1):                   "larger than 8 MiB",
	} {
		path := filepath.Join(t.TempDir(), "shot.csv")
		os.WriteFile(path, []byte(text), 0o600)
		if _, err := Load(path, geo.Frame{}); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte("t;lat;lon;h;track\n1:02:03,5;1,5;2;1.000,5;a\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(data, geo.Frame{})
		if err != nil {
			return
		}
		for _, p := range file.Points {
			if p.At < 0 || !p.Position.Finite() || !p.Velocity.Finite() || int(p.Track) >= len(file.Tracks) {
				t.Fatalf("%+v", p)
			}
		}
	})
}
