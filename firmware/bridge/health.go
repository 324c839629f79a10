package bridge

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	antenna "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mib"
)

const healthDescription = "The gateway's own health"

// health is the node's state as one MIB device.
type health struct {
	set      *set
	target   *antenna.Service
	device   antenna.Device
	gauges   []gauge
	services map[string]service.Service
	period   time.Duration
	tally    *tally.Tally
}

// readHealth reads [bridge.health_to_mib].
func (s *set) readHealth(e entry) {
	h := &health{set: s, services: map[string]service.Service{}, period: e.Duration("period", 10*time.Second, 100*time.Millisecond, time.Hour)}
	h.device = antenna.Device{ID: config.Int[uint16](e.Table, "device", 255, 0, math.MaxUint16), Name: "gateway", Description: healthDescription}
	rates := []antenna.Rate{{Attention: mib.Screen, Period: h.period}}
	if archive := e.Duration("archive_period", 0, 0, 24*time.Hour); archive != 0 {
		rates = append(rates, antenna.Rate{Attention: mib.Archive, Period: max(archive, h.period)})
	}
	for _, g := range gauges {
		if g.service != "" {
			if h.services[g.service] = s.env.Find(g.service); h.services[g.service] == nil {
				delete(h.services, g.service)
				continue
			}
		}
		g.Rates, g.Type = rates, cmp.Or(g.Type, mib.Long)
		h.gauges, h.device.Points = append(h.gauges, g), append(h.device.Points, g.Point)
	}
	if h.target = need[*antenna.Service](s, e, "mib"); h.target == nil {
		return
	}
	for _, d := range h.target.Describe() {
		if d.Description != healthDescription && (d.ID == h.device.ID || d.Name == h.device.Name) {
			e.Errorf("device", "%d, named %q, clashes with device %d, %q: change one of them", h.device.ID, h.device.Name, d.ID, d.Name)
		}
	}
	var task *task
	task, h.tally = s.oneWay(e, "")
	task.run, s.health = h.run, h
}

func (h *health) run(ctx context.Context, ready func()) error {
	feed, err := h.target.AddDevice(h.device)
	if err != nil {
		return err
	}
	defer feed.Close()
	h.sample(feed)
	ready()
	for {
		// MIB sends on multiples of the period, so a sample taken just before one is fresh.
		lead := min(h.period/5, 100*time.Millisecond)
		select {
		case <-time.After(h.period - time.Duration(time.Now().Add(lead).UnixNano()%int64(h.period))):
			h.sample(feed)
		case <-ctx.Done():
			return nil
		}
	}
}

func (h *health) sample(feed *antenna.Feed) {
	h.tally.In()
	v, failure := h.read()
	for _, g := range h.gauges {
		var err error
		if g.text != nil {
			err = feed.SetText(g.ID, g.text(v))
		} else {
			err = feed.Set(g.ID, g.number(v))
		}
		failure = cmp.Or(failure, err)
	}
	h.tally.Done("mib_refused", failure)
}
