package bridge

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/service/gnss"
	ranges "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	antenna "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/firmware/service/radio"
	telemetry "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/mib"
)

var started = time.Now()

// vitals is the state of the services at one moment.
type vitals struct {
	radio   radio.Status
	jdss    jdss.Status
	irig168 ranges.Status
	tmns    telemetry.Status
	gnss    gnss.Status

	peers, peersInSync, irig168Lost, bridgeLost uint64
}

func (h *health) read() (*vitals, error) {
	v := new(vitals)
	var failure error
	for name, status := range map[string]any{"radio": &v.radio, "jdss": &v.jdss, "irig168": &v.irig168, "tmns": &v.tmns, "gnss": &v.gnss} {
		if s := h.services[name]; s != nil {
			if err := json.Unmarshal(s.Status(), status); err != nil {
				failure = fmt.Errorf("the status of %s: %w", name, err)
			}
		}
	}
	for _, p := range v.jdss.Peers {
		v.peers, v.peersInSync = v.peers+one(p.Active), v.peersInSync+one(p.Active && p.InSync)
	}
	for _, c := range v.irig168.Clients {
		v.irig168Lost += c.Lost
	}
	for _, d := range h.set.directions {
		v.bridgeLost += d.tally.Counts().Lost()
	}
	return v, failure
}

func one(yes bool) uint64 {
	if yes {
		return 1
	}
	return 0
}

// A gauge is a monitor point, a LONG unless it says otherwise. It exists if its service runs.
type gauge struct {
	antenna.Point
	service string
	number  func(*vitals) float64
	text    func(*vitals) string
}

func count[N int | uint64](id uint16, service, name, description string, read func(*vitals) N) gauge {
	return gauge{Point: antenna.Point{ID: id, Name: name, Description: description}, service: service, number: func(v *vitals) float64 { return float64(read(v)) }}
}

func (g gauge) in(unit string) gauge {
	g.Unit = unit
	return g
}

// alarmUnless makes a gauge a BOOLEAN that is below its limit when false.
func (g gauge) alarmUnless() gauge {
	g.Type, g.AlarmLow = mib.Boolean, new(1.0)
	return g
}

// gauges keep their IDs for ever, since archives hold them.
var gauges = []gauge{
	count(1, "", "uptime", "Since the gateway started", func(*vitals) int { return int(time.Since(started) / time.Second) }).in("s"),
	count(2, "", "memory", "Resident memory", func(*vitals) uint64 { return residentBytes() }).in("B"),
	count(3, "", "clock_trusted", "A time source has confirmed the clock", func(*vitals) uint64 { return one(clock.Status().Trusted) }).alarmUnless(),
	count(4, "", "bridge_dropped", "Lost by all bridges", func(v *vitals) uint64 { return v.bridgeLost }),

	count(10, "radio", "radio_up", "The link carries traffic", func(v *vitals) uint64 { return one(v.radio.State == "up") }).alarmUnless(),
	{
		Point:   antenna.Point{ID: 11, Name: "radio_state", Type: mib.String, Description: "The step that bring-up has reached"},
		service: "radio", text: func(v *vitals) string { return string(v.radio.State) },
	},
	count(12, "radio", "radio_plugs", "Times that the radio appeared", func(v *vitals) int { return v.radio.Plugs }),
	count(13, "radio", "radio_resets", "Times that it was reset", func(v *vitals) int { return v.radio.Resets }),

	count(20, "jdss", "jdss_peers", "Gateways heard lately", func(v *vitals) uint64 { return v.peers }),
	count(21, "jdss", "jdss_peers_in_sync", "Those from which nothing is missing", func(v *vitals) uint64 { return v.peersInSync }),
	count(22, "jdss", "jdss_queued", "Messages waiting for the radio", func(v *vitals) int { return v.jdss.QueuedMessages }),
	count(23, "jdss", "jdss_incomplete", "Messages given up with segments missing", func(v *vitals) uint64 { return v.jdss.Counters.Incomplete }),
	count(24, "jdss", "jdss_repaired", "Messages lost and then repaired", func(v *vitals) uint64 { return v.jdss.Counters.Repaired }),

	count(30, "irig168", "irig168_sessions", "Subscribers", func(v *vitals) int { return len(v.irig168.Sessions) }),
	count(31, "irig168", "irig168_lost", "PDUs that this node's clients missed", func(v *vitals) uint64 { return v.irig168Lost }),
	count(40, "tmns", "tmns_lost", "Messages missing from their sequence", func(v *vitals) uint64 { return v.tmns.Lost }),
	count(50, "gnss", "gnss_fix", "The receiver has a fix", func(v *vitals) uint64 { return one(v.gnss.Latitude != nil) }).alarmUnless(),
	count(51, "gnss", "gnss_satellites", "Satellites in use", func(v *vitals) int { return v.gnss.Satellites }),
}

// residentBytes falls back, away from Linux, on what the Go runtime has mapped.
func residentBytes() uint64 {
	var size, resident uint64
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &size, &resident); err == nil {
		return resident * uint64(os.Getpagesize())
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Sys
}
