package web

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
)

func at(lat, lon float64) jdss.Object { return jdss.Object{Latitude: &lat, Longitude: &lon} }

func TestThePlotIsNorthUpAndSpansTheDateLine(t *testing.T) {
	m := newPlot([]jdss.Object{at(60, 179.99), {}, at(60.01, -179.99)}).Marks
	if dx, dy := m[0].X-m[1].X, m[1].Y-m[0].Y; dx < 200 || math.Abs(dx-dy) > 2 { // a degree east is half a degree north here
		t.Errorf("the second is %v to the right and %v above", dx, dy)
	}
}

func TestEveryObjectAndSomeGridLinesAreOnThePlot(t *testing.T) {
	place := rapid.Custom(func(t *rapid.T) jdss.Object {
		return at(rapid.Float64Range(-90, 90).Draw(t, "lat"), rapid.Float64Range(-180, 180).Draw(t, "lon"))
	})
	rapid.Check(t, func(t *rapid.T) {
		p := newPlot(rapid.SliceOfN(place, 1, 4).Draw(t, "objects"))
		for _, m := range p.Marks {
			if !(m.X >= 0 && m.X <= plotWidth && m.Y >= 0 && m.Y <= plotHeight) {
				t.Fatalf("a mark is at %v, %v", m.X, m.Y)
			}
		}
		if len(p.Meridians) < 2 || len(p.Meridians) > 8 || len(p.Parallels) < 1 {
			t.Fatalf("%d meridians, %d parallels", len(p.Meridians), len(p.Parallels))
		}
	})
}

func TestARateHasAGapAtARestartAndATrendIsBounded(t *testing.T) {
	var m Monitor
	feed := func(uptime float64, bytes uint64) {
		r := &reading{Time: time.Unix(int64(len(m.trends["sent"])), 0), JDSS: new(jdss.Status)}
		r.Node.UptimeSeconds, r.JDSS.Counters.BytesSent = uptime, bytes
		m.record(r, nil)
	}
	for _, step := range [][2]uint64{{10, 0}, {12, 100}, {14, 300}, {1, 900}, {2, 900}} {
		feed(float64(step[0]), step[1])
	}
	if got := m.trends["sent"].path(0, 800); got != "M25.0 50.0L50.0 0.0M100.0 100.0" {
		t.Errorf("the path is %s", got)
	}
	for range trendLength {
		feed(3, 900)
	}
	if n := len(m.trends["sent"]); n != trendLength {
		t.Errorf("%d samples are kept", n)
	}
}
