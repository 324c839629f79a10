package main

import (
	"fmt"
	"strconv"

	"github.com/fieldgate/fieldgate/firmware/service/irig168/trackfile"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type irigTrackCmd struct {
	File   string    `arg:"" help:"The CSV file."`
	Origin []float64 `help:"The mission's origin, for east, north and up. Default: earth-fixed geocentric." placeholder:"LAT,LON,HEIGHT"`
}

type irigPoint struct {
	Seconds  float64    `json:"seconds"`
	Track    string     `json:"track,omitempty"`
	Position [3]float64 `json:"position"`
	Velocity [3]float64 `json:"velocity"`
	Mode     string     `json:"mode"`
	Quality  uint8      `json:"quality"`
}

func newIrigPoint(seconds float64, at, v geo.Vector, mode irig168.Mode, quality uint8) irigPoint {
	return irigPoint{seconds, "", [3]float64{at.X, at.Y, at.Z}, [3]float64{v.X, v.Y, v.Z}, mode.String(), quality}
}

func (c *irigTrackCmd) Run(a *app) error {
	frame, err := c.frame()
	if err != nil {
		return err
	}
	file, err := trackfile.Load(c.File, frame)
	if err != nil {
		return err
	}
	rows := [][]string{{"SECONDS", "X", "Y", "Z", "VX", "VY", "VZ", "MODE", "QUALITY", "TRACK"}}
	for _, p := range file.Points {
		point := newIrigPoint(p.At.Seconds(), p.Position, p.Velocity, p.Mode, p.Quality)
		point.Track = file.Tracks[p.Track]
		if !a.JSON {
			rows = append(rows, point.row())
		} else if err := printJSON(a, point); err != nil {
			return err
		}
	}
	if a.JSON {
		return nil
	}
	return display.Table(a.out, rows)
}

func (c *irigTrackCmd) frame() (geo.Frame, error) {
	if len(c.Origin) == 0 {
		return geo.Frame{}, nil
	}
	if len(c.Origin) == 3 {
		if at := (geo.Geodetic{Lat: c.Origin[0], Lon: c.Origin[1], Height: c.Origin[2]}); at.Valid() {
			return geo.ENU(at), nil
		}
	}
	return geo.Frame{}, usageError{fmt.Errorf("--origin %v: give latitude, longitude and height, in degrees and metres", c.Origin)}
}

func (p *irigPoint) row() (row []string) {
	for _, n := range append(append([]float64{p.Seconds}, p.Position[:]...), p.Velocity[:]...) {
		row = append(row, strconv.FormatFloat(n, 'f', 3, 64))
	}
	return append(row, p.Mode, fmt.Sprint(p.Quality), p.Track)
}
