package trackmap

import (
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
)

const awkward = `</name>"Bjørn" & co`

// grow calls check with the file's contents after each of three points.
func grow(t *testing.T, format Format, check func(text []byte, ends int)) {
	path := filepath.Join(t.TempDir(), "track")
	os.WriteFile(path, []byte(strings.Repeat("an older, longer file ", 99)), 0o600)
	f, err := Create(path, format, awkward)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	for n := 1; n <= 3; n++ {
		if err := f.Add(time.Unix(int64(n), 0), geo.Geodetic{Lat: 33, Lon: -106, Height: 5}, "secret"); err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(path)
		check(text, max(n, 2))
	}
}

func TestKMLIsWholeAfterEveryPoint(t *testing.T) {
	grow(t, KML, func(text []byte, ends int) {
		var doc struct {
			Name        string `xml:"Placemark>name"`
			Coordinates string `xml:"Placemark>LineString>coordinates"`
		}
		err := xml.Unmarshal(text, &doc)
		points := strings.Fields(doc.Coordinates)
		if err != nil || doc.Name != awkward || len(points) != ends || points[1] != "-106.000000000,33.000000000,5.000" || !strings.HasSuffix(string(text), "</kml>\n") {
			t.Fatalf("%v:\n%s", err, text)
		}
	})
}

func TestGeoJSONIsWholeAfterEveryPoint(t *testing.T) {
	grow(t, GeoJSON, func(text []byte, ends int) {
		var doc struct {
			Features [1]struct {
				Properties struct{ Name, Classification string }
				Geometry   struct{ Coordinates [][3]float64 }
			}
		}
		err := json.Unmarshal(text, &doc)
		f := doc.Features[0]
		if err != nil || f.Properties.Name != awkward || len(f.Geometry.Coordinates) != ends || f.Geometry.Coordinates[1] != [3]float64{-106, 33, 5} {
			t.Fatalf("%v:\n%s", err, text)
		}
	})
}

func TestWithNoPointsNothingChanges(t *testing.T) {
	dir := t.TempDir()
	os.WriteFile(filepath.Join(dir, "old"), []byte("kept"), 0o600)
	for _, name := range []string{"old", "new"} {
		if f, err := Create(filepath.Join(dir, name), KML, ""); err != nil || f.Close() != nil {
			t.Fatal(err)
		}
	}
	old, _ := os.ReadFile(filepath.Join(dir, "old"))
	if files, _ := os.ReadDir(dir); string(old) != "kept" || len(files) != 1 {
		t.Errorf("%q, %v", old, files)
	}
}
