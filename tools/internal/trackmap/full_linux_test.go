package trackmap

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
)

// fill adds points until the file may grow no larger than size.
func fill(t *testing.T, f *File, size uint64) (points int, err error) {
	var usual syscall.Rlimit
	if err := errors.Join(syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual),
		syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: usual.Max})); err != nil {
		t.Fatal(err)
	}
	defer syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)
	for ; ; points++ {
		if err := f.Add(time.Unix(int64(points), 0), geo.Geodetic{Lat: 33, Lon: -106}, "secret"); err != nil {
			return points, err
		}
	}
}

func TestAFullDiskLeavesTheTrackWhole(t *testing.T) {
	for _, size := range []uint64{10, 340, 4096} {
		path := filepath.Join(t.TempDir(), "track")
		f, err := Create(path, GeoJSON, "shot")
		if err != nil {
			t.Fatal(err)
		}
		points, err := fill(t, f, size)
		if f.Close(); !errors.Is(err, syscall.EFBIG) {
			t.Fatal(err)
		}
		text, err := os.ReadFile(path)
		if points == 0 && errors.Is(err, os.ErrNotExist) {
			continue
		}
		var doc struct {
			Features [1]struct {
				Geometry struct{ Coordinates [][3]float64 }
			}
		}
		if err := json.Unmarshal(text, &doc); err != nil || len(doc.Features[0].Geometry.Coordinates) != max(points, 2) {
			t.Errorf("%d points in %d bytes: %v", points, size, err)
		}
	}
}
