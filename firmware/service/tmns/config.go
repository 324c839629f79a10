package tmns

import (
	"cmp"
	"errors"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/ltc"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/rcsource"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// settings is the [tmns] table.
type settings struct {
	link    string
	role    string
	catalog *catalog.Catalog
	ports   map[uint16][]netip.Addr // to listen on, with their groups

	maxDatagram int
	maxDelay    time.Duration
	ttl         uint8
	lockWithin  time.Duration

	buffer       int
	record       bool
	recordDir    string
	recordSize   int64
	syncInterval time.Duration

	rtsp     netip.AddrPort // zero when off
	rtspLink string
	server   rcsource.Config
}

func readSettings(t *config.Table, stateDir string) settings {
	c := settings{
		link:         t.String("interface", ""),
		maxDatagram:  int(t.Size("max_datagram", 1472, tmns.MinFragmentSize, udp.MaxPayload)),
		maxDelay:     t.Duration("max_delay", 50*time.Millisecond, 0, time.Hour),
		ttl:          config.Int[uint8](t, "ttl", 0, 1, 255),
		lockWithin:   t.Duration("time_lock_within", 2*time.Millisecond, 0, 16*time.Second),
		buffer:       int(t.Size("buffer", 4<<20, 256<<10, 256<<20)),
		recordDir:    t.Path("record_dir", filepath.Join(stateDir, "recordings")),
		recordSize:   t.Size("record_size", 1<<30, store.MinSize, 128<<30),
		syncInterval: t.Duration("sync_interval", time.Second, 20*time.Millisecond, time.Hour),
		server: rcsource.Config{
			MaxSessions:  config.Int(t, "max_sessions", 16, 1, 256),
			Timeout:      t.Duration("session_timeout", time.Minute, time.Second, 24*time.Hour),
			Destinations: config.List(t, "destinations", parsePrefix),
			UDPRate:      uint64(config.Value(t, "udp_rate", 100e6, config.ParseRate)),
		},
	}
	c.server.Interface = c.link
	role, port := c.readMDL(t)
	serves := role != nil && role.RCSource != nil
	c.record = t.Bool("record", serves && len(role.Receives) > 0)
	c.readListen(t)
	c.readRTSP(t, port, serves || c.record)
	return c
}

// readMDL sets the catalog, and returns the node's role in it, or nil, and its RTSP port.
func (c *settings) readMDL(t *config.Table) (role *mdl.App, port uint16) {
	var doc *mdl.Document
	var err error
	if path := t.File("mdl"); path != "" {
		if doc, err = readFile(path); err != nil {
			t.Errorf("mdl", "%s: %v", filepath.Base(path), err)
		} else if doc.WarningCount > 0 {
			t.Warnf("mdl", "has %d parts that cannot be followed, which \"fieldctl tmns mdl\" lists; the first is at %v", doc.WarningCount, doc.Warnings[0])
		}
	}
	switch name := t.String("role", ""); {
	case name == "":
	case !t.Has("mdl"):
		t.Errorf("role", "needs tmns.mdl, which defines the roles")
	case doc != nil:
		if role, err = doc.Role(name); err != nil {
			t.Errorf("role", "cannot be used: %v", err)
		} else if c.role = role.RoleID; len(role.Sends)+len(role.Receives) == 0 {
			t.Warnf("role", "%q neither sends nor receives any message in the MDL", name)
		}
	}
	if c.catalog, err = catalog.New(doc, role); err != nil {
		t.Errorf("mdl", "is too large: %v", err)
		c.catalog, _ = catalog.New(nil, nil)
	}
	return role, listeningPort(doc, role)
}

// listeningPort follows 26.4.1. A node with no role stands in for the MDL's
// RTSP source, if there is only one.
func listeningPort(doc *mdl.Document, role *mdl.App) uint16 {
	if role == nil && doc != nil {
		sources := slices.DeleteFunc(slices.Clone(doc.Apps), func(a *mdl.App) bool { return a.RCSource == nil })
		if len(sources) == 1 {
			role = sources[0]
		}
	}
	if role == nil || role.RCSource == nil {
		return rtsp.DefaultPort
	}
	return cmp.Or(role.RCSource.Port, rtsp.DefaultPort)
}

func readFile(path string) (*mdl.Document, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return mdl.Read(f)
}

func (c *settings) readListen(t *config.Table) {
	destinations := config.List(t, "listen", func(s string) (netip.AddrPort, error) { return parseAddress(s, tmns.DefaultPort) })
	if c.catalog.Open && !t.Has("listen") {
		destinations = append(destinations, udp.Port(tmns.DefaultPort))
	}
	for _, e := range c.catalog.Entries() {
		if e.Receives {
			destinations = append(destinations, e.Destination())
		}
	}
	var err error
	if c.ports, err = ltc.Plan(destinations); err != nil {
		t.Errorf("mdl", "cannot all be listened to: %v: name a role that receives less", err)
	}
}

func (c *settings) readRTSP(t *config.Table, port uint16, on bool) {
	var byDefault netip.AddrPort
	if c.rtspLink = c.link; on {
		byDefault = udp.Port(port)
	}
	c.rtsp = config.Value(t, "rtsp", byDefault, func(s string) (netip.AddrPort, error) {
		switch strings.ToLower(s) {
		case "false", "off", "no":
			return netip.AddrPort{}, nil
		case "true", "on", "yes":
			return udp.Port(port), nil
		}
		c.rtspLink = ""
		return parseAddress(s, port)
	})
}

// parseAddress reads an address, a port, or both.
func parseAddress(s string, port uint16) (netip.AddrPort, error) {
	s = strings.TrimSpace(s)
	if n, err := strconv.ParseUint(strings.TrimPrefix(s, ":"), 10, 16); err == nil {
		return udp.Port(uint16(n)), nil
	}
	if !strings.Contains(s, ":") {
		s += ":" + strconv.Itoa(int(port))
	}
	addr, err := netip.ParseAddrPort(s)
	if err != nil || !addr.Addr().Is4() {
		return addr, errors.New(`is not an IPv4 address, a port or both: write it like "192.0.2.1:` + strconv.Itoa(int(port)) + `"`)
	}
	return addr, nil
}

func parsePrefix(s string) (netip.Prefix, error) {
	if s = strings.TrimSpace(s); !strings.Contains(s, "/") {
		s += "/32"
	}
	p, err := netip.ParsePrefix(s)
	if err != nil || !p.Addr().Is4() {
		return p, errors.New(`is not an IPv4 address or network: write it like "192.0.2.0/24"`)
	}
	return p, nil
}
