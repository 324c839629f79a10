package jdss

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// Our own defaults.
const (
	defaultCountry = 999 // in ISO 3166's range for private use
	defaultSystem  = 1
	smallestMTU    = 64
	headers        = gateway.PacketOverhead + nffi.HeaderSize
	largestMTU     = 65535 - headers
	day            = 24 * time.Hour
)

var (
	defaultGroup   = netip.MustParseAddrPort("239.46.77.1:46770")
	defaultGroup12 = netip.MustParseAddrPort("239.46.77.2:46772")
	defaultTCP     = netip.AddrPortFrom(netip.Addr{}, 46770)
)

// settings is the [jdss] table.
type settings struct {
	gateway gateway.Config // all but Self and Seed
	profile jdssiem.Profile
	groups  map[nffi.Type]netip.AddrPort
	ttl     uint8
	// mtu is 0 if the payload MTU is to follow the link. mtuKey is its place in the file.
	mtu             int
	mtuKey          config.Problem
	listen, connect netip.AddrPort
}

var encodings = map[string]nffi.Encoding{"exi": nffi.EXI, "gzip": nffi.GZIP, "xml": nffi.XML}

func readSettings(root *config.Table) settings {
	t := root.Table("jdss")
	profile := readProfile(t)
	profile.Timers = readTimers(t.Table("timers"), profile.Timers)
	s := settings{gateway: gateway.DefaultConfig(profile), profile: profile}
	g := &s.gateway

	g.Address = nffi.Address{
		Country:   config.Int[uint16](t, "country", defaultCountry, 0, nffi.MaxCountry-1),
		System:    config.Int[uint8](t, "system", defaultSystem, 0, 254),
		Subsystem: config.Int[uint8](t, "subsystem", 0, 0, 254),
	}
	mode, _, _ := strings.Cut(t.Choice("mode", "1.1", "1.1", "1.2", "dual", "1.1-only", "1.2-exclusive"), "-")
	g.Mode = gateway.Mode(mode)
	if t.Has("subsystem") && (g.Address.Subsystem == 1) != (g.Mode == gateway.Dual) {
		t.Errorf("subsystem", "must be 1 in dual mode, and only then (BAC040): leave it out")
	}
	g.Encoding = encodings[t.Choice("encoding", "exi", "exi", "gzip", "xml")]
	readEXI(t, g)
	g.Layout = readLayout(t.Table("nffi"))
	g.ReassemblyTimeout = t.Duration("reassembly_timeout", gateway.ReassemblyTimeout(g.Timers), 10*time.Millisecond, day)
	g.Rate = config.Value(root.Table("radio"), "rate", profile.Rate, config.ParseRate)
	g.PresenceFresh = t.Duration("presence_fresh", g.PresenceFresh, 0, day)
	if g.Lifetime = config.Value(t, "object_lifetime", g.Lifetime, parseLifetime); g.Lifetime > day {
		t.Warnf("object_lifetime", "is above the 24 hours that DOL030 advises")
	}
	readSyncSets(t.Table("sync_sets"), g.Sets)

	s.mtu, s.mtuKey = config.Int(t, "payload_mtu", 0, smallestMTU, largestMTU), t.At("payload_mtu")
	if s.mtu != 0 {
		g.MTU = s.mtu
	}
	s.readGroups(t)
	s.readTCP(t)
	return s
}

// ReadGateway returns the settings and the profile of a config's gateway, for tools that decode or simulate its net.
func ReadGateway(root *config.Table) (gateway.Config, jdssiem.Profile) {
	s := readSettings(root)
	return s.gateway, s.profile
}

func readLayout(t *config.Table) nffi.Layout {
	return nffi.Layout{
		TypeBits:     config.Int[uint8](t, "type_bits", 4, 4, 6),
		EncodingBits: config.Int[uint8](t, "encoding_bits", 4, 2, 6),
	}
}

func readProfile(t *config.Table) jdssiem.Profile {
	profiles := jdssiem.Profiles()
	names := make([]string, len(profiles))
	for i, p := range profiles {
		names[i] = p.Name
	}
	return profiles[slices.Index(names, t.Choice("profile", names[0], names...))]
}

func parseLifetime(s string) (time.Duration, error) {
	if _, err := config.Choose(s, "infinite", "infinity", "inf", "off"); err == nil {
		return 0, nil
	}
	d, err := config.ParseDuration(s)
	if err != nil || d <= 0 || d > 365*day {
		return 0, errors.New(`is neither a time of up to a year, like "60m", nor "infinite"`)
	}
	return d, nil
}

func (s *settings) readGroups(t *config.Table) {
	group := func(key string, def netip.AddrPort) netip.AddrPort {
		addr := t.AddrPort(key, def)
		if !addr.Addr().IsMulticast() || addr.Port() == 0 {
			t.Errorf(key, "%v is not a multicast group (224.0.0.0 to 239.255.255.255) with a port", addr)
		}
		return addr
	}
	first, second := group("group", defaultGroup), group("group_1_2", defaultGroup12)
	s.groups = map[nffi.Type]netip.AddrPort{s.gateway.Mode.Stacks()[0]: first}
	switch {
	case s.gateway.Mode != gateway.Dual && t.Has("group_1_2"):
		t.Errorf("group_1_2", `is for mode "dual": a single stack uses jdss.group`)
	case s.gateway.Mode == gateway.Dual && (first.Addr() == second.Addr() || first.Port() == second.Port()):
		t.Errorf("group_1_2", "%v must differ from jdss.group in both address and port (BACK030)", second)
	case s.gateway.Mode == gateway.Dual:
		s.groups[nffi.TypeJDSS12] = second
	}
	s.ttl = config.Int[uint8](t, "ttl", 1, 1, 255)
}

func (s *settings) readTCP(t *config.Table) {
	listens, connects := t.Has("listen"), t.Has("connect")
	key := "connect"
	if listens {
		key, s.listen = "listen", t.AddrPort("listen", defaultTCP)
	} else if connects {
		s.connect = t.AddrPort("connect", defaultTCP)
	}
	switch s.gateway.Direct = listens || connects; {
	case listens && connects:
		t.Errorf("connect", "cannot be set with jdss.listen: one gateway listens, and the other connects")
	case s.gateway.Direct && s.gateway.Mode == gateway.Dual:
		t.Errorf(key, `cannot be used in mode "dual", which needs two multicast groups (BACK030)`)
	case s.gateway.Direct && t.Has("group"):
		t.Warnf("group", "is not used, since jdss.%s makes this a point-to-point gateway", key)
	}
}
