// Package trackfile reads a trajectory from CSV, as programs write it and spreadsheets save it.
//
// A header row names the columns, in any order: time; then lat, lon, height (and optionally
// ve, vn, vu), or x, y, z (vx, vy, vz), or e, f, g (ve, vf, vg); and optionally track, mode and quality.
// What could be read in two ways is refused, with its line and the cause.
package trackfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sort"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// Limits of one file.
const (
	maxSize   = 8 << 20 // bytes
	maxPoints = 100_000
	maxTracks = 1024
)

// A File is the trajectory of one object or of several.
type File struct {
	Tracks []string // the IDs in the track column; one empty ID if there is no such column
	Points []Point  // in order of time
}

// A Point is one row, in the frame given to [Read].
type Point struct {
	At                 time.Duration // since the first point
	Position, Velocity geo.Vector
	Track              uint16 // index into Tracks
	Mode               irig168.Mode
	Quality            uint8
}

// Load reads the file at path. Errors start with path and line.
func Load(path string, frame geo.Frame) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if err != nil {
		return nil, err
	}
	file, err := Read(data, frame)
	if at, ok := errors.AsType[*lineError](err); ok {
		return nil, fmt.Errorf("%s:%d: %s", path, at.line, at.cause)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// Read reads a file's contents. Columns x, y and z are taken to be in frame, and the others
// are converted to it. With no velocity columns, velocity follows from the positions.
func Read(data []byte, frame geo.Frame) (*File, error) {
	if len(data) > maxSize {
		return nil, errors.New("larger than 8 MiB: thin it out, or push its samples instead")
	}
	text, err := textenc.Decode(data)
	if err != nil {
		return nil, err
	}
	t, err := findTable(text)
	if err != nil {
		return nil, err
	}
	r := rowReader{table: t, frame: frame}
	rows, err := r.survey()
	if err != nil {
		return nil, err
	}
	r.file.Points = make([]Point, 0, rows)
	if err := t.each(r.read); err != nil {
		return nil, err
	}
	r.file.order()
	if !t.hasVelocity {
		r.file.deriveVelocities()
	}
	return &r.file, nil
}

func (f *File) order() {
	sort.SliceStable(f.Points, func(i, j int) bool { return f.Points[i].At < f.Points[j].At })
	start := f.Points[0].At
	for i := range f.Points {
		f.Points[i].At -= start
	}
}

// deriveVelocities gives each point the mean velocity to its track's next, and the last the one before.
func (f *File) deriveVelocities() {
	previous := make([]*Point, len(f.Tracks))
	for i := range f.Points {
		p := &f.Points[i]
		if q := previous[p.Track]; q != nil {
			p.Velocity = p.Position.Sub(q.Position).Scale(1 / (p.At - q.At).Seconds())
			q.Velocity = p.Velocity
		}
		previous[p.Track] = p
	}
}

type lineError struct {
	line  int
	cause string
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.cause) }
