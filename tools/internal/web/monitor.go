// Package web shows one node on a read-only page, and to Prometheus. It runs on
// the laptop, and learns everything through the control protocol.
package web

import (
	"context"
	"encoding/json"
	"errors"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/bridge"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/firmware/service/tmns"
)

// readTimeout allows for a full picture on a serial line.
const readTimeout = 5 * time.Minute

// A reading is a node at one moment. The services that it does not run are nil.
type reading struct {
	Node     node.Status
	Services map[string]service.Health
	Radio    radio.Status
	JDSS     *jdss.Status
	MIB      *mib.Status
	IRIG168  *irig168.Status
	TmNS     *tmns.Status
	Bridge   bridge.Status

	Time     time.Time                              `json:"-"`
	Problems map[string]struct{ Problems counters } `json:"-"` // by service
	Checks   []diag.Check                           `json:"-"`
	Objects  []jdss.Object                          `json:"-"`
	Points   []mib.Reading                          `json:"-"`
}

type counters = map[string]uint64

func read(ctx context.Context, c *control.Client) (*reading, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, readTimeout, errors.New("the node does not answer"))
	defer cancel()
	status, err := control.Call[json.RawMessage](ctx, c, "status", control.None{})
	if err != nil {
		return nil, err
	}
	r := &reading{Time: time.Now()}
	if err := json.Unmarshal(status, r); err != nil {
		return nil, err
	}
	_ = json.Unmarshal(status, &r.Problems) // an object of another shape has none
	report, err := control.Call[node.Report](ctx, c, "diag", control.None{})
	r.Checks = report.Checks
	if err == nil && r.JDSS != nil && r.JDSS.Running {
		var picture jdss.Picture
		picture, err = control.Call[jdss.Picture](ctx, c, "jdss.picture", control.None{})
		r.Objects = picture.Objects
	}
	if err == nil && r.MIB != nil {
		var readings mib.Readings
		readings, err = control.Call[mib.Readings](ctx, c, "mib.points", control.None{})
		r.Points = readings.Points
	}
	return r, err
}

// A Monitor follows a node. However many browsers look, the node is asked at one pace.
type Monitor struct {
	mu      sync.Mutex
	latest  *reading // nil until the node has answered
	trouble error    // why latest is out of date
	trends  trends
}

// Run reads the node until ctx ends, and dials again after a failure. It
// pauses for interval, or as long as the last reading took, so that a slow link is half free.
func (m *Monitor) Run(ctx context.Context, interval time.Duration, client *control.Client, dial func() (*control.Client, error)) {
	for ctx.Err() == nil {
		var r *reading
		var err error
		began := time.Now()
		if client == nil {
			client, err = dial()
		}
		if err == nil {
			r, err = read(ctx, client)
		}
		if client != nil && err != nil {
			client.Close()
			client = nil
		}
		m.record(r, err)
		select {
		case <-time.After(max(interval, min(time.Since(began), time.Minute))):
		case <-ctx.Done():
		}
	}
	if client != nil {
		client.Close()
	}
}

func (m *Monitor) record(r *reading, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.trouble = err; err == nil {
		m.trends, m.latest = m.trends.next(m.latest, r), r
	}
}

// snapshot returns values that no later reading changes.
func (m *Monitor) snapshot() (*reading, trends, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.latest, m.trends, m.trouble
}
