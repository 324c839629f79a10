package mib

import (
	"errors"
	"math"
	"net/netip"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/config"
	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// The specification leaves ports open; these are Fieldgate's.
const (
	// DefaultGroup is where records go unless the configuration says otherwise.
	DefaultGroup = "239.192.46.1:46780"
	// DefaultServicePort is where requests are taken, if it is free.
	DefaultServicePort = 46781
)

// radioInterface, as the interface's name, means whichever link is the radio.
const radioInterface = "radio"

type settings struct {
	iface   string
	group   netip.AddrPort
	ttl     uint8
	antenna uint16
	listen  netip.AddrPort
	anyPort bool // listen was left out, so another port will do
	setFrom []netip.Prefix
	devices []deviceSpec
}

func readSettings(t *config.Table) settings {
	t.Require("antenna")
	s := settings{
		iface:   t.String("interface", ""),
		group:   t.AddrPort("group", netip.MustParseAddrPort(DefaultGroup)),
		ttl:     config.Int[uint8](t, "ttl", 0, 1, math.MaxUint8),
		antenna: readID(t, "antenna"),
		listen:  t.AddrPort("listen", netip.AddrPortFrom(netip.IPv4Unspecified(), DefaultServicePort)),
		anyPort: !t.Has("listen"),
		setFrom: config.List(t, "set_from", parseSenders),
	}
	if s.group.Addr().IsUnspecified() || s.group.Port() == 0 {
		t.Errorf("group", "%v is nowhere: name a multicast group, a broadcast address or a host, and a port", s.group)
	}
	if s.listen.Addr().IsMulticast() {
		t.Errorf("listen", "%v is a multicast group: name one of this node's addresses, or only a port", s.listen)
	} else if s.listen.Port() == s.group.Port() && !s.anyPort {
		t.Errorf("listen", "%v has the port that records go to: choose another", s.listen)
	}
	for _, device := range t.Tables("device") {
		s.devices = append(s.devices, readDevice(device, s.devices))
	}
	return s
}

func readID(t *config.Table, key string) uint16 {
	return config.Int[uint16](t, key, 0, 0, math.MaxUint16)
}

func parseSenders(text string) (netip.Prefix, error) {
	if text = strings.TrimSpace(text); !strings.Contains(text, "/") {
		text += "/32"
	}
	prefix, err := netip.ParsePrefix(text)
	if err != nil || !prefix.Addr().Is4() {
		return prefix, errors.New(`is not an IPv4 address or network: write it like "10.0.0.5" or "10.0.0.0/24"`)
	}
	return prefix, nil
}

func readDevice(t *config.Table, earlier []deviceSpec) deviceSpec {
	t.Require("id")
	d := deviceSpec{id: readID(t, "id"), description: t.String("description", "")}
	d.name = deviceName(t.String("name", ""), d.id)
	for _, point := range t.Tables("point") {
		p := readPoint(point)
		sound := true
		p.check(func(key, format string, args ...any) {
			sound = false
			point.Errorf(key, format, args...)
		}, d.points)
		if sound { // the node will not run, but the rest of the file is still checked
			d.points = append(d.points, p)
		}
	}
	d.check(t.Errorf, earlier)
	return d
}

func readPoint(t *config.Table) pointSpec {
	t.Require("id", "name")
	return pointSpec{
		Point: Point{
			ID:          readID(t, "id"),
			Name:        t.String("name", ""),
			Type:        config.Value(t, "type", wire.Double, parseType),
			Unit:        t.String("unit", ""),
			Description: t.String("description", ""),
			Count:       config.Int(t, "count", 0, 1, wire.MaxElements),
			Rates:       readRates(t),
			AlarmLow:    readLimit(t, "alarm_low"),
			AlarmHigh:   readLimit(t, "alarm_high"),
			MaxAge:      t.Duration("max_age", 0, minPeriod, 3650*maxPeriod),
		},
		scale:     t.Float("scale", 1),
		offset:    t.Float("offset", 0),
		file:      t.Path("file", ""),
		key:       t.String("key", ""),
		separator: t.String("separator", ""),
		field:     config.Int(t, "field", 0, 1, 8192),
		readTime:  t.Duration("read_time", 0, minPeriod/10, maxPeriod),
		samples:   config.Int(t, "samples", 0, 2, wire.MaxElements),
		writable:  t.Bool("writable", false),
		min:       readLimit(t, "min"),
		max:       readLimit(t, "max"),
		choices:   t.Strings("choices"),
		round:     t.Bool("round", false),
	}
}

func readLimit(t *config.Table, key string) *float64 {
	if !t.Has(key) {
		return nil
	}
	return new(t.Float(key, 0))
}

func parseType(text string) (wire.Type, error) {
	var names []string
	for t := wire.Byte; t <= wire.String; t++ {
		names = append(names, t.String())
	}
	name, err := config.Choose(text, names...)
	t, _ := wire.ParseType(name)
	return t, err
}

func parseAttention(text string) (wire.Attention, error) {
	a, ok := wire.ParseAttention(strings.ToLower(strings.TrimSpace(text)))
	if !ok {
		return 0, errors.New(`is not "screen", "archive" or "observing"`)
	}
	return a, nil
}

// readRates reads attention and period, which are short for a table of periods
// that are all the same.
func readRates(t *config.Table) (rates []Rate) {
	period := t.Duration("period", defaultPeriod, minPeriod, maxPeriod)
	for _, a := range config.List(t, "attention", parseAttention) {
		rates = append(rates, Rate{a, period})
	}
	if !t.Has("periods") {
		if !t.Has("attention") {
			return []Rate{{wire.Screen, period}}
		}
		return rates
	}
	if t.Has("period") || t.Has("attention") {
		t.Errorf("periods", "takes the place of period and attention: remove those")
	}
	periods := t.Table("periods")
	for _, key := range periods.Keys() {
		a, err := parseAttention(key)
		if err != nil {
			periods.Errorf(key, "%v", err)
		}
		rates = append(rates, Rate{a, periods.Duration(key, defaultPeriod, minPeriod, maxPeriod)})
	}
	return rates
}
