package bridge

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/layout"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/config"
	antenna "github.com/fieldgate/fieldgate/firmware/service/mib"
	telemetry "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	mdlName = "mib"
	// monitorQueue is how many records wait, of at most 1280 bytes each.
	monitorQueue = 512
	defaultMDID  = 0x1000000
)

// A monitor turns the node's MIB records into TmNS packages.
type monitor struct {
	source  *antenna.Service
	network *telemetry.Service
	options layout.Options
	devices []uint16 // none means all
	dir     string
	tally   *tally.Tally
}

// readMonitor reads [bridge.mib_to_tmns].
func (s *set) readMonitor(e entry) {
	e.Require("destination")
	m := &monitor{dir: s.env.StateDir, options: layout.Options{
		Destination: e.AddrPort("destination", netip.AddrPortFrom(netip.Addr{}, tmns.DefaultPort)),
		FirstMDID:   config.Int[uint32](e.Table, "first_mdid", defaultMDID, 0, math.MaxUint32-layout.MDIDsPerDevice<<16),
		FirstPDID:   config.Int[uint32](e.Table, "first_pdid", 0, 0, math.MaxUint32),
	}}
	if to := m.options.Destination; to.Addr().IsUnspecified() || to.Port() == 0 {
		e.Errorf("destination", "%v is nowhere: name a multicast group or a host", to)
	}
	m.devices = config.List(e.Table, "devices", func(s string) (uint16, error) {
		if id, err := parseID(s); err == nil && id <= math.MaxUint16 {
			return uint16(id), nil
		}
		return 0, errors.New("is not a device's ID")
	})
	m.options.Attention = config.List(e.Table, "attention", func(s string) (mib.Attention, error) {
		name, err := config.Choose(strings.TrimSpace(s), "screen", "archive", "observing")
		a, _ := mib.ParseAttention(name)
		return a, err
	})
	e.allow(s.levels.mib, s.levels.tmns)
	if m.source, m.network = need[*antenna.Service](s, e, "mib"), need[*telemetry.Service](s, e, "tmns"); m.source == nil || m.network == nil {
		return
	}
	m.check(e, s.health)
	var task *task
	task, m.tally = s.oneWay(e, "")
	task.run = m.run
}

// check finds what it can before the node runs. The health device is added only then.
func (m *monitor) check(e entry, h *health) {
	devices := m.describe()
	for _, id := range m.devices {
		if !slices.ContainsFunc(devices, func(d antenna.Description) bool { return d.ID == id }) && (h == nil || h.device.ID != id) {
			e.Errorf("devices", "names %d, but no [[mib.device]] has that id", id)
		}
	}
	l, err := layout.New(devices, m.options)
	if err != nil {
		e.refuse("cannot be laid out: %v", err)
		return
	}
	for _, message := range l.Document.Messages {
		if taken := m.network.Message(message.ID); taken != nil && !layout.Made(taken) {
			e.Errorf("first_mdid", "leads to MDID %d, which tmns.mdl has as %q: choose another", message.ID, taken.Name)
		}
	}
}

func (m *monitor) wants(device uint16) bool {
	return len(m.devices) == 0 || slices.Contains(m.devices, device)
}

func (m *monitor) describe() []antenna.Description {
	return slices.DeleteFunc(m.source.Describe(), func(d antenna.Description) bool { return !m.wants(d.ID) })
}

func (m *monitor) run(ctx context.Context, ready func()) error {
	records := m.source.Subscribe(monitorQueue)
	defer records.Close()
	l, err := m.define()
	if err != nil {
		return err
	}
	defer m.network.Define(mdlName, nil)
	ready()
	for missed := (losses{}); ; {
		r, err := records.Next(ctx)
		if err != nil {
			return nil
		}
		missed.count(m.tally, records.Dropped())
		if m.tally.In(); !m.wants(r.Device) {
			m.tally.Skip("not_chosen")
			continue
		}
		if !l.Describes(r.Header) { // a device that came later
			if l, err = m.define(); err != nil {
				return err
			}
		}
		switch n, err := l.Pack(r, m.network.Push); {
		case errors.Is(err, telemetry.ErrBusy):
			m.tally.Behind(1)
		case errors.Is(err, tmns.ErrTimeOrder):
			m.tally.Drop("out_of_order", err)
		case err == nil && n == 0:
			m.tally.Skip("not_chosen")
		default:
			m.tally.Done("tmns_refused", err)
		}
	}
}

func (m *monitor) define() (*layout.Layout, error) {
	l, err := layout.New(m.describe(), m.options)
	if err != nil {
		return nil, err
	}
	if err := m.network.Define(mdlName, l.Document); err != nil {
		return nil, fmt.Errorf("%w: set another bridge.mib_to_tmns.first_pdid or first_mdid", err)
	}
	if err := m.save(l.Document); err != nil { // "fieldctl tmns mdl" still has it
		m.tally.Drop("mdl_not_saved", err)
	}
	return l, nil
}

// save writes mib.xml if it has changed. The one before is kept, since recordings outlive a config.
func (m *monitor) save(doc *mdl.Document) error {
	path, text := filepath.Join(m.dir, mdlName+".xml"), doc.Append(nil, mdlName)
	if old, _ := os.ReadFile(path); bytes.Equal(old, text) {
		return nil
	}
	if info, err := os.Stat(path); err == nil {
		if err := os.Rename(path, filepath.Join(m.dir, mdlName+info.ModTime().UTC().Format("-20060102T150405.000Z")+".xml")); err != nil {
			return err
		}
	}
	if err := disk.MkdirAll(m.dir); err != nil {
		return err
	}
	return disk.WriteFile(path, text, 0o644)
}
