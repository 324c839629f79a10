package gnss

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

// The values of Status.State.
const (
	silent = "silent"
	noFix  = "no_fix"
	fixed  = "fix"
)

// Status is the "gnss" object in the result of "status".
type Status struct {
	Source     string `json:"source"`
	State      string `json:"state"` // "silent", "no_fix" or "fix"
	Satellites int    `json:"satellites"`

	Time      time.Time `json:"time,omitzero"`
	Latitude  *float64  `json:"latitude,omitempty"`
	Longitude *float64  `json:"longitude,omitempty"`
	Altitude  *float64  `json:"altitude_m,omitempty"` // as the receiver gave it

	Lines    uint64            `json:"lines"`
	Fixes    uint64            `json:"fixes"`
	Problems map[string]uint64 `json:"problems"`
}

func (s *Service) status() Status {
	st := Status{Source: s.name(), State: silent, Lines: s.lines.Load(), Fixes: s.fixes.Load(), Problems: s.problems.Counts()}
	fix, _ := s.latest.Get()
	if fix == nil {
		return st
	}
	if st.State, st.Satellites = noFix, fix.Satellites; fix.Valid {
		st.State, st.Time, st.Latitude, st.Longitude = fixed, fix.Time, &fix.Lat, &fix.Lon
	}
	if !math.IsNaN(fix.Altitude) {
		st.Altitude = &fix.Altitude
	}
	return st
}

// Status implements service.Service.
func (s *Service) Status() json.RawMessage { return control.JSON(s.status()) }

// Checks implements service.Service.
func (s *Service) Checks() []diag.Check {
	st := s.status()
	c := diag.Check{Name: "gnss.fix", Verdict: diag.Warn, Detail: fmt.Sprintf("%s has a fix from %d satellites", st.Source, st.Satellites)}
	switch bad := st.Problems["malformed"]; {
	case st.State == silent && st.Fixes == 0 && bad > 0 && 2*bad >= st.Lines:
		c.Verdict, c.Detail = diag.Fail, fmt.Sprintf("%s sends bytes, but %d lines could not be read", st.Source, bad)
		c.Advice = "Set gnss.baud to the receiver's speed (often 4800, 9600 or 38400), and have it send NMEA."
	case st.State == silent:
		c.Verdict, c.Detail = diag.Fail, st.Source+" reports no position, not even a missing one"
		c.Advice = "Check the receiver's power and cable, and that it sends GGA or RMC."
	case st.State == noFix:
		c.Detail, c.Advice = fmt.Sprintf("%s has no fix, with %d satellites", st.Source, st.Satellites), "Give the antenna a clear view of the sky."
	case st.Time.IsZero():
		c.Detail, c.Advice = c.Detail+", but no believable date", "Have the receiver send RMC or ZDA. If its date is 19 years old, update its firmware."
	default:
		c.Verdict = diag.Pass
	}
	return []diag.Check{c}
}

// Calls implements service.Service.
func (s *Service) Calls(*control.Mux) {}
