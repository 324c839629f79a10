// Package mib is the MIB device service: it samples monitor points, sends them as
// records, and answers the service port.
//
// Other parts of a node feed it through [Service.AddDevice] and follow it through
// [Service.Subscribe]. Both last across restarts of Run.
package mib

import (
	"cmp"
	"context"
	"net/netip"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// Definition is the service's entry in the node's list. Its Load returns a *Service.
var Definition = service.Definition{Name: "mib", Load: load}

// A Service is the devices of one antenna.
type Service struct {
	env      *service.Env
	settings settings
	born     time.Time
	problems service.Problems

	mu        sync.Mutex // for revisions, and for changing devices
	revisions revisions
	devices   atomic.Pointer[[]*device] // in order of ID; replaced, never changed
	changed   chan struct{}

	link        link
	subscribers subscribers
	tokens      tokens
	ledger      ledger

	requests, sets atomic.Uint64
}

func load(root *config.Table, env *service.Env) service.Service {
	s := &Service{
		env: env, settings: readSettings(root.Table("mib")), born: time.Now(),
		changed: make(chan struct{}, 1), tokens: newTokens(),
	}
	s.revisions.path = filepath.Join(env.StateDir, "revisions")
	s.revisions.damage = s.revisions.load()
	s.devices.Store(new([]*device))
	for _, spec := range s.settings.devices {
		s.add(spec)
	}
	return s
}

// Antenna returns the antenna ID in the service's records.
func (s *Service) Antenna() uint16 { return s.settings.antenna }

// AddDevice adds a device whose points get their values from the returned Feed.
// It may be called before or during Run.
func (s *Service) AddDevice(d Device) (*Feed, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var earlier []deviceSpec
	for _, other := range s.list() {
		earlier = append(earlier, other.spec)
	}
	spec, err := d.spec(earlier)
	if err != nil {
		return nil, err
	}
	return &Feed{s, s.add(spec)}, nil
}

func (s *Service) add(spec deviceSpec) *device {
	d := newDevice(spec, &s.revisions, func(err error) { s.problem("sensor_failed", netip.AddrPort{}, err) })
	list := append(slices.Clone(s.list()), d)
	slices.SortFunc(list, func(a, b *device) int { return cmp.Compare(a.spec.id, b.spec.id) })
	s.setList(list)
	return d
}

func (s *Service) remove(d *device) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.setList(slices.DeleteFunc(slices.Clone(s.list()), func(other *device) bool { return other == d }))
}

func (s *Service) setList(list []*device) {
	s.devices.Store(&list)
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

func (s *Service) list() []*device { return *s.devices.Load() }

// A Description is what the service port says of one device.
type Description struct {
	port.Device
	Points []port.Point `json:"points"`
}

// Describe returns every device and its points, in order of ID.
func (s *Service) Describe() []Description {
	all := []Description{}
	for _, d := range s.list() {
		description := Description{d.summary(), make([]port.Point, len(d.points))}
		for i, p := range d.points {
			description.Points[i] = p.describe()
		}
		all = append(all, description)
	}
	return all
}

// Run samples, sends and answers until ctx ends.
func (s *Service) Run(ctx context.Context) error {
	return service.Together(ctx, s.runLink, s.runDevices)
}

// runDevices keeps each listed device running, and no other.
func (s *Service) runDevices(ctx context.Context) error {
	out := output{
		antenna: s.settings.antenna, clock: time.Now, send: s.send,
		skipped: func() { s.problem("skipped_tick", netip.AddrPort{}, nil) },
	}
	var all sync.WaitGroup
	defer all.Wait()
	running, failed := map[*device]context.CancelFunc{}, make(chan error, 1)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for {
		devices := s.list()
		for d, stop := range running {
			if !slices.Contains(devices, d) {
				stop()
				delete(running, d)
			}
		}
		for _, d := range devices {
			if running[d] == nil {
				running[d] = d.start(ctx, &all, out, failed)
			}
		}
		s.saveRevisions()
		select {
		case <-s.changed:
		case err := <-failed:
			return err
		case <-ctx.Done():
			return nil
		}
	}
}

// saveRevisions only counts a failure: monitoring matters more than this file.
func (s *Service) saveRevisions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, err := range []error{s.revisions.damage, s.revisions.save()} {
		if err != nil {
			s.problem("revisions_file", netip.AddrPort{}, err)
		}
	}
	s.revisions.damage = nil
}

func (s *Service) send(record []byte) {
	s.subscribers.publish(record)
	if reason, err := s.link.send(record, s.settings.group); reason != "" {
		s.problem(reason, netip.AddrPort{}, err)
	}
}

func (s *Service) problem(reason string, from netip.AddrPort, err error) {
	s.problems.Count(s.env.Log, reason, from, err)
}
