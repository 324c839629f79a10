package irig168

import (
	"errors"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/irig168/trackfile"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// The values of a mission's "source" key.
const (
	sourcePattern = "test-pattern"
	sourceTrack   = "track"
	sourceUDP     = "udp"
	sourcePush    = "push"
)

// sourceTypes lists the data types that each source can carry, its default first.
var sourceTypes = map[string][]irig168.DataType{
	sourcePattern: {irig168.DataTestPattern},
	sourceTrack:   {irig168.DataTSPI},
	sourceUDP:     {irig168.DataTelemetry, irig168.DataRAJPO, irig168.DataVoice},
	sourcePush:    {irig168.DataTSPI, irig168.DataTelemetry, irig168.DataRAJPO, irig168.DataVoice},
}

func (s *Service) readMission(t *config.Table) {
	t.Require("id", "source")
	m := &Mission{service: s, state: MissionRunning, heard: map[string]time.Time{}}
	m.id = config.Value(t, "id", "", parseID)
	m.source = t.Choice("source", sourcePush, sourcePattern, sourceTrack, sourceUDP, sourcePush)
	m.classification = config.Value(t, "classification", irig168.Unclassified, named(irig168.ParseClassification))
	m.readType(t)
	m.readSource(t)
	if _, err := s.Mission(m.id, m.dataType); err == nil {
		t.Errorf("id", "%q already has a source of type %s", m.id, m.dataType)
	}
	s.missions = append(s.missions, m)
}

func (m *Mission) readType(t *config.Table) {
	types := sourceTypes[m.source]
	m.dataType = config.Value(t, "type", types[0], named(irig168.ParseDataType))
	if !slices.Contains(types, m.dataType) {
		t.Errorf("type", "%s cannot come from source %q: use one of %v", m.dataType, m.source, types)
	}
	switch m.dataType {
	case irig168.DataTSPI:
		m.formats = []irig168.Format{irig168.Format3DOFLow, irig168.Format3DOFHigh, irig168.Format6DOFLow, irig168.Format6DOFHigh}
		m.frame = readFrame(t)
	case irig168.DataTestPattern:
		m.formats = []irig168.Format{irig168.FormatFox}
	default:
		m.formats = []irig168.Format{config.Value(t, "format", DefaultFormat(m.dataType), named(m.dataType.ParseFormat))}
	}
	m.offer = "the mission has type " + m.dataType.String() + ", format"
	for _, f := range m.formats {
		m.offer += " " + m.dataType.FormatName(f)
	}
}

func (m *Mission) readSource(t *config.Table) {
	switch m.source {
	case sourcePattern:
		m.player = &pattern{period: t.Duration("period", time.Second, time.Millisecond, time.Hour)}
	case sourceTrack:
		m.readTrack(t)
	case sourceUDP:
		m.relay = readRelay(t)
	case sourcePush:
		m.manyTracks = m.dataType == irig168.DataTSPI && t.Bool("many_tracks", false)
	}
}

func (m *Mission) readTrack(t *config.Table) {
	t.Require("file")
	r := &replay{loop: t.Bool("loop", false)}
	start := t.Choice("start", "subscriber", "subscriber", "boot", "command")
	if r.onDemand = start == "subscriber"; start == "command" {
		m.state = MissionWaiting
	}
	path := t.File("file")
	if path == "" {
		return
	}
	var err error
	if r.file, err = trackfile.Load(path, m.frame); err != nil {
		t.Errorf("file", "cannot be used: %v", err)
		return
	}
	m.player, m.tracks, m.manyTracks = r, r.file.Tracks, len(r.file.Tracks) > 1
}

func readRelay(t *config.Table) *udp.Config {
	t.Require("listen")
	cfg := &udp.Config{Addr: t.AddrPort("listen", netip.AddrPort{}), Interface: t.String("interface", ""), ReadBuffer: 1 << 19}
	if group := cfg.Addr.Addr(); group.IsMulticast() {
		cfg.Addr, cfg.Groups = udp.Port(cfg.Addr.Port()), []netip.Addr{group}
	}
	return cfg
}

// readFrame reads a local east-north-up frame, or the standard's own six numbers. With neither, it is EFG.
func readFrame(t *config.Table) geo.Frame {
	place, origin, angles := readTriple(t, "origin"), readTriple(t, "rt_origin"), readTriple(t, "rt_orientation")
	if !t.Has("origin") {
		if max(math.Abs(angles.X), math.Abs(angles.Y), math.Abs(angles.Z)) > 2*math.Pi+1e-3 {
			t.Errorf("rt_orientation", "is more than a full turn: give radians, not degrees")
		}
		return geo.NewFrame(origin, geo.Euler{Phi: angles.X, Theta: angles.Y, Psi: angles.Z})
	}
	at := geo.Geodetic{Lat: place.X, Lon: place.Y, Height: place.Z}
	if t.Has("rt_origin") || t.Has("rt_orientation") {
		t.Errorf("origin", "sets the frame already: remove it, or rt_origin and rt_orientation")
	} else if !at.Valid() {
		t.Errorf("origin", "is not on the earth: give [latitude, longitude, height] in degrees and metres")
	}
	return geo.ENU(at)
}

func readTriple(t *config.Table, key string) geo.Vector {
	n := config.List(t, key, func(s string) (float64, error) {
		f, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(s), "_", ""), 64)
		if err != nil || !(math.Abs(f) < 1e15) {
			return 0, errors.New("is not a number")
		}
		return f, nil
	})
	if len(n) == 3 {
		return geo.Vector{X: n[0], Y: n[1], Z: n[2]}
	}
	if t.Has(key) {
		t.Errorf(key, "must be a list of three numbers")
	}
	return geo.Vector{}
}
