package nmea

import (
	"math"
	"strings"
)

const knot = 1852.0 / 3600 // metres a second

// A kind of sentence has its time of day in field clock, unless that is 0.
type kind struct {
	name  string
	clock int
	read  func(*sentence, *epoch)
}

var kinds = []kind{
	{"GGA", 1, readGGA}, {"RMC", 1, readRMC}, {"GNS", 1, readGNS}, {"GLL", 5, readGLL},
	{"GST", 1, readGST}, {"ZDA", 1, readZDA},
	{"VTG", 0, readVTG}, {"GSA", 0, readGSA},
}

// Sets of the kinds above, a bit each.
const (
	located = 1<<4 - 1
	timed   = 1<<6 - 1
)

// bySatellite reports whether a mode indicator, which may have a letter for each
// constellation, has a fix. Estimated, manual and simulated positions are none.
func bySatellite(mode string) bool { return strings.ContainsAny(mode, "ADPRF") }

// active reads the status field of RMC and GLL, and the mode that version 2.3 added.
func active(status, mode string) bool { return status == "A" && (mode == "" || bySatellite(mode)) }

func (e *epoch) place(s *sentence, i int, valid bool) {
	e.Lat, e.Lon, e.void = s.angle(i, 90, "N", "S"), s.angle(i+2, 180, "E", "W"), e.void || !valid
}

func (e *epoch) height(s *sentence, satellites, altitude, separation int) {
	if n := s.number(satellites, 0, 999); !math.IsNaN(n) {
		e.Satellites = int(n)
	}
	e.Altitude, e.Separation = s.number(altitude, -1e5, 1e6), s.number(separation, -200, 200)
}

func (e *epoch) motion(s *sentence, course, knots int) {
	if speed := s.number(knots, 0, 1e5); !math.IsNaN(speed) {
		e.Course, e.Speed = s.number(course, 0, 360), speed*knot
	}
}

func readGGA(s *sentence, e *epoch) {
	const satelliteBasedAugmentation = 9
	quality := s.number(6, 0, 99)
	e.place(s, 2, quality >= 1 && quality <= 5 || quality == satelliteBasedAugmentation)
	e.height(s, 7, 9, 11)
}

func readGNS(s *sentence, e *epoch) {
	if s.text(2) == "" && e.kinds&located != 0 {
		return // one constellation's own data, after the combined position
	}
	e.place(s, 2, bySatellite(s.text(6)))
	e.height(s, 7, 9, 10)
}

func readRMC(s *sentence, e *epoch) {
	e.place(s, 3, active(s.text(2), s.text(12)))
	e.motion(s, 8, 7)
	if e.day.IsZero() { // ZDA's has the century
		e.day = date("020106", s.text(9))
	}
}

func readGLL(s *sentence, e *epoch) { e.place(s, 1, active(s.text(6), s.text(7))) }

func readZDA(s *sentence, e *epoch) {
	if day := date("2 1 2006", s.text(2)+" "+s.text(3)+" "+s.text(4)); !day.IsZero() {
		e.day = day
	}
}

func readGST(s *sentence, e *epoch) {
	e.HorizontalError, e.VerticalError = math.Hypot(s.number(6, 0, 1e9), s.number(7, 0, 1e9)), s.number(8, 0, 1e9)
}

func readVTG(s *sentence, e *epoch) {
	if s.text(2) == "T" && s.text(9) != "N" {
		e.motion(s, 1, 5)
	}
}

func readGSA(s *sentence, e *epoch) {
	e.flat, e.upright = e.flat || s.text(2) == "2", e.upright || s.text(2) == "3"
}
