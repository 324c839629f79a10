package trackfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// A rowReader turns a table's rows into points.
type rowReader struct {
	*table
	frame  geo.Frame
	mark   decimalMark
	dates  calendar
	form   timeForm
	latest []time.Duration // of each track
	file   File
}

// survey counts the rows and learns the decimal mark and the order of dates from all of them.
func (r *rowReader) survey() (rows int, err error) {
	numeric := slices.Concat([]string{"time"}, r.layout.position[:], r.layout.velocity[:])
	commas := false
	err = r.each(func(cells []string) error {
		if rows++; rows > maxPoints {
			return errors.New("more than 100000 rows: thin them out, or push the samples instead")
		}
		r.dates.see(r.cell(cells, "time"))
		for _, name := range numeric {
			cell := r.cell(cells, name)
			commas = commas || strings.Contains(cell, ",")
			if mark := markOf(cell); r.mark == 0 {
				r.mark = mark
			} else if mark != 0 && mark != r.mark {
				return fmt.Errorf("%s %.40q has the decimal mark %q, but earlier numbers have %q", name, cell, mark, r.mark)
			}
		}
		return nil
	})
	if r.mark == 0 && !commas && r.separator == ',' {
		r.mark = '.'
	}
	if err == nil && rows == 0 {
		err = &lineError{r.headerLine, "no rows below the header"}
	}
	return rows, err
}

func (r *rowReader) read(cells []string) (err error) {
	p := Point{Mode: irig168.ModeHistorical, Quality: 255}
	if err = r.readTime(cells, &p); err != nil {
		return err
	}
	if err = r.readMotion(cells, &p); err != nil {
		return err
	}
	if cell := r.cell(cells, "mode"); cell != "" {
		if p.Mode, err = irig168.ParseMode(cell); err != nil {
			return err
		}
	}
	if cell := r.cell(cells, "quality"); cell != "" {
		q, err := r.mark.parse(cell)
		if p.Quality = uint8(q); err != nil || float64(p.Quality) != q {
			return fmt.Errorf("quality %.40q is not a whole number from 0 to 255", cell)
		}
	}
	r.file.Points = append(r.file.Points, p)
	return nil
}

func (r *rowReader) readTime(cells []string, p *Point) error {
	cell := r.cell(cells, "time")
	at, form, err := parseTime(cell, r.mark, &r.dates, r.columns["time"].scale)
	if err != nil {
		return fmt.Errorf("time %.40q %w", cell, err)
	}
	if len(r.file.Points) > 0 && form != r.form {
		return fmt.Errorf("time %.40q is written differently from the times above it", cell)
	}
	track, isNew, err := r.track(r.cell(cells, "track"))
	if err != nil {
		return err
	}
	if !isNew && at <= r.latest[track] {
		return fmt.Errorf("time %.40q is not after the track's previous row: sort by time, and keep fractions of a second and the date", cell)
	}
	if !isNew && at-r.latest[track] < time.Millisecond {
		return fmt.Errorf("time %.40q is under a millisecond after the track's previous row: if it counts days, format it as a time or give seconds", cell)
	}
	p.At, p.Track, r.form, r.latest[track] = at, uint16(track), form, at
	return nil
}

func (r *rowReader) track(id string) (index int, isNew bool, err error) {
	if index = slices.Index(r.file.Tracks, id); index >= 0 {
		return index, false, nil
	}
	if _, named := r.columns["track"]; named && id == "" {
		return 0, false, errors.New("track is empty")
	}
	if !utf8.ValidString(id) {
		return 0, false, fmt.Errorf("track %.40q is in a legacy code page: save the file as UTF-8", id)
	}
	if strings.ContainsFunc(id, func(c rune) bool { return c >= 0x300 && c <= 0x36f }) {
		return 0, false, fmt.Errorf("track %+.40q has its accent as a separate character, so it would not match the same name typed: retype it", id)
	}
	if err := irig168.CheckText(id); err != nil {
		return 0, false, fmt.Errorf("track %.40q: %w", id, err)
	}
	if i := slices.IndexFunc(r.file.Tracks, func(s string) bool { return strings.EqualFold(s, id) }); i >= 0 {
		return 0, false, fmt.Errorf("track %.40q differs from %.40q only in letter case: spell it one way", id, r.file.Tracks[i])
	}
	if len(r.file.Tracks) == maxTracks {
		return 0, false, errors.New("more than 1024 tracks: if the track column holds a heading, rename it")
	}
	r.file.Tracks, r.latest = append(r.file.Tracks, strings.Clone(id)), append(r.latest, 0)
	return len(r.latest) - 1, true, nil
}

func (r *rowReader) readMotion(cells []string, p *Point) (err error) {
	if p.Position, err = r.vector(cells, r.layout.position); err != nil {
		return err
	}
	if r.hasVelocity {
		if p.Velocity, err = r.vector(cells, r.layout.velocity); err != nil {
			return err
		}
	}
	if r.layout == geodetic {
		place := geo.Geodetic{Lat: p.Position.X, Lon: p.Position.Y, Height: p.Position.Z}
		if !place.Valid() {
			return fmt.Errorf("lat %v, lon %v is not on the earth: use decimal degrees", place.Lat, place.Lon)
		}
		here := geo.ENU(place)
		p.Position, p.Velocity = here.Origin(), here.VelocityToWorld(p.Velocity)
	}
	if r.layout != local {
		p.Position, p.Velocity = r.frame.FromWorld(p.Position), r.frame.VelocityFromWorld(p.Velocity)
	}
	return nil
}

func (r *rowReader) vector(cells []string, names [3]string) (geo.Vector, error) {
	var v [3]float64
	for i, name := range names {
		cell := r.cell(cells, name)
		if cell == "" {
			return geo.Vector{}, fmt.Errorf("%s is empty", name)
		}
		f, err := r.mark.parse(cell)
		if err != nil {
			return geo.Vector{}, fmt.Errorf("%s %.40q %w", name, cell, err)
		}
		v[i] = f * r.columns[name].scale
	}
	return geo.Vector{X: v[0], Y: v[1], Z: v[2]}, nil
}
