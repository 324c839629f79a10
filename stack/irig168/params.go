package irig168

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/pvl"
)

// The data elements of Table 13-1.
const (
	ParamUser           = "UserID"
	ParamAuthentication = "Authentication"
	ParamMission        = "MissionID"
	ParamOrigin         = "RTOrigin"
	ParamOrientation    = "RTOrientation"

	paramOriginMisspelt = "RTOrgin" // as Table 8-4 has it
)

// Fieldgate's own parameters, which chapter 8 allows. A peer may ignore them all.
const (
	// ParamTrack, in Subscribe and Accept, picks one of a mission's tracks.
	ParamTrack = "TrackID"
	// ParamDetail, in Reject, explains what the reason code cannot.
	ParamDetail = "Detail"
	// ParamReportInterval, in Accept, invites the client to show that it is still there
	// by sending Client Statistics this often (seconds), followed by the text "Interim=1;".
	ParamReportInterval = "ReportInterval"

	paramInterim = "Interim"
	interimMark  = paramInterim + "=1;"
)

// MaxText is the longest user, mission or track ID, or secret, in bytes.
const MaxText = 255

// CheckText reports why s cannot be a user, mission or track ID, or a secret. The error does not quote s.
func CheckText(s string) error {
	if len(s) > MaxText {
		return errors.New("longer than 255 bytes")
	}
	var buf [MaxText + 8]byte
	_, err := pvl.AppendString(buf[:0], "a", []byte(s))
	return err
}

// A Subscription is what a client asks for.
type Subscription struct {
	User, Mission string
	Track         string // sent as TrackID unless empty
	DataType      DataType
	Format        Format
}

func (s Subscription) parameters() pvl.Module {
	m := pvl.Module{text(ParamUser, s.User), text(ParamMission, s.Mission)}
	if s.Track != "" {
		m = append(m, text(ParamTrack, s.Track))
	}
	return m
}

func text(name, value string) pvl.Statement {
	return pvl.Statement{Name: name, Value: pvl.NewString(value)}
}

func frameParameters(f geo.Frame) pvl.Module {
	o, a := f.Origin(), f.Orientation()
	return pvl.Module{
		{Name: ParamOrigin, Value: pvl.NewSequence(pvl.NewReal(o.X), pvl.NewReal(o.Y), pvl.NewReal(o.Z))},
		{Name: ParamOrientation, Value: pvl.NewSequence(pvl.NewReal(a.Phi), pvl.NewReal(a.Theta), pvl.NewReal(a.Psi))},
	}
}

// readFrame returns the real-time coordinate system that a TSPI Accept's parameters define.
// Units other than the standard's metres and radians are an error.
func readFrame(m pvl.Module) (geo.Frame, error) {
	name := ParamOrigin
	if _, misspelt := m.Lookup(paramOriginMisspelt); misspelt {
		name = paramOriginMisspelt
	}
	origin, err := readTriple(m, name, "m", "meter", "meters", "metre", "metres")
	if err != nil {
		return geo.Frame{}, err
	}
	a, err := readTriple(m, ParamOrientation, "rad", "radian", "radians")
	if err != nil {
		return geo.Frame{}, err
	}
	return geo.NewFrame(origin, geo.Euler{Phi: a.X, Theta: a.Y, Psi: a.Z}), nil
}

func readTriple(m pvl.Module, name string, units ...string) (geo.Vector, error) {
	v, _ := m.Lookup(name)
	var n [3]float64
	ok := v.Kind == pvl.Sequence && len(v.Items) == len(n) && hasUnits(v, units)
	for i := 0; ok && i < len(n); i++ {
		n[i], ok = v.Items[i].Float()
		ok = ok && math.Abs(n[i]) < largestSingle && hasUnits(v.Items[i], units)
	}
	if !ok {
		return geo.Vector{}, fmt.Errorf("%s is missing, or is not a sequence of three numbers in %s", name, units[2])
	}
	return geo.Vector{X: n[0], Y: n[1], Z: n[2]}, nil
}

func hasUnits(v pvl.Value, names []string) bool {
	for _, name := range names {
		if strings.EqualFold(v.Units, name) {
			return true
		}
	}
	return v.Units == ""
}

// readReportInterval returns 0 unless m invites reports. No server gets more than ten a second.
func readReportInterval(m pvl.Module) time.Duration {
	v, _ := m.Lookup(ParamReportInterval)
	seconds, ok := v.Float()
	if !ok || seconds <= 0 {
		return 0
	}
	return time.Duration(min(max(seconds, 0.1), 3600) * float64(time.Second))
}
