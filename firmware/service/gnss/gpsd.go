package gnss

import (
	"bytes"
	"encoding/json"
	"math"
	"time"

	"github.com/fieldgate/fieldgate/stack/nmea"
)

const gpsdWatch = `?WATCH={"enable":true,"json":true};` + "\n"

// A gpsdReport has what we read of the classes TPV and SKY.
type gpsdReport struct {
	Class, Device string
	Mode, Status  int
	Time          time.Time
	Lat, Lon      float64
	AltMSL        float64
	Alt           float64 // before gpsd 3.20, the only height
	GeoidSep      float64
	Track, Speed  float64
	Eph, Epv      float64 // at 95%
	USat          *int
}

// The values of Mode and Status that matter.
const (
	mode2D, mode3D                  = 2, 3
	deadReckoned, timeOnly, pretend = 5, 7, 8
)

// A gpsdReader follows one of gpsd's devices: the first to have a fix, for as long as it does.
type gpsdReader struct {
	device     string
	fixedAt    time.Time
	satellites int
}

func (g *gpsdReader) feed(now time.Time, line []byte, report func(nmea.Fix)) error {
	if !bytes.Contains(line, []byte(`"TPV"`)) && !bytes.Contains(line, []byte(`"SKY"`)) {
		return nil
	}
	nan := math.NaN()
	r := gpsdReport{Lat: nan, Lon: nan, AltMSL: nan, Alt: nan, GeoidSep: nan, Track: nan, Speed: nan, Eph: nan, Epv: nan}
	if err := json.Unmarshal(line, &r); err != nil {
		return err
	}
	const handOver = 3 * time.Second
	switch {
	case r.Device != g.device && now.Sub(g.fixedAt) < handOver:
	case r.Class == "SKY" && r.USat != nil:
		g.satellites = *r.USat
	case r.Class == "TPV":
		fix := r.fix()
		if fix.Heard, fix.Satellites = now, g.satellites; fix.Valid {
			g.device, g.fixedAt = r.Device, now
		}
		report(fix)
	}
	return nil
}

func (r *gpsdReport) fix() nmea.Fix {
	f := nmea.NoFix()
	onEarth := math.Abs(r.Lat) <= 90 && math.Abs(r.Lon) <= 180 && (r.Lat != 0 || r.Lon != 0)
	if !onEarth || r.Mode < mode2D || r.Status == deadReckoned || r.Status == timeOnly || r.Status == pretend {
		return f
	}
	f.Valid, f.Time, f.Lat, f.Lon, f.Course, f.Speed, f.HorizontalError = true, r.Time, r.Lat, r.Lon, r.Track, r.Speed, r.Eph/2
	if r.Mode == mode3D {
		if f.Altitude, f.Separation, f.VerticalError = r.AltMSL, r.GeoidSep, r.Epv/2; math.IsNaN(r.AltMSL) {
			f.Altitude = r.Alt
		}
	}
	return f
}
