package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/tools/internal/launch"
)

// The demo's aircraft circles the mission's origin.
const (
	irigDemoRadius   = 3000.0 // metres
	irigDemoAltitude = 2500.0
	irigDemoLap      = 120 // seconds
	irigDemoRate     = 10  // samples a second
)

var irigDemoOrigin = geo.Geodetic{Lat: 32.94, Lon: -106.42, Height: 1200}

const irigDemoServer = `[irig168]
listen = "%s"
timers = { t1 = "200ms" } # so that data starts after 1 s, not 5

[[irig168.mission]]
id = "CHECKOUT"
source = "test-pattern"

[[irig168.mission]]
id = "ORBIT"
source = "track"
file = "orbit.csv"
origin = [%v, %v, %v]
loop = true

[[irig168.user]]
id = "range-b"
secret = "%s"
missions = ["CHECKOUT", "ORBIT"]
`

const irigDemoClient = `[[irig168.client]]
server = "%s"
user = "range-b"
secret = "%s"
mission = "ORBIT"
`

// irigDemo has one range replay a track, and another follow it as a standing client.
func irigDemo(s *stage) (func(context.Context) error, error) {
	port, err := launch.FreePort()
	if err != nil {
		return nil, err
	}
	addr, secret, secretFile := fmt.Sprint("127.0.0.1:", port), rand.Text(), filepath.Join(s.dir, "range-b.secret")
	if err := errors.Join(
		os.WriteFile(secretFile, []byte(secret), 0o600),
		os.WriteFile(filepath.Join(s.dir, "orbit.csv"), irigDemoTrack(), 0o600)); err != nil {
		return nil, err
	}
	o := irigDemoOrigin
	server, err := s.start("range-a", fmt.Sprintf(irigDemoServer, addr, o.Lat, o.Lon, o.Height, secret))
	if err != nil {
		return nil, err
	}
	client, err := s.start("range-b", fmt.Sprintf(irigDemoClient, addr, secret))
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(s.out, "IRIG 168: range-a serves a circling aircraft on %s, and range-b follows it. Try:\n", addr)
	s.suggest(server, "irig168 status")
	s.suggest(client, "irig168 watch")
	subscribe := "irig168 subscribe " + addr + " --user range-b --secret-file " + secretFile
	s.suggest(nil, subscribe+" --mission ORBIT --kml orbit.kml")
	s.suggest(nil, subscribe+" --mission CHECKOUT --type test-pattern")
	return func(ctx context.Context) error { return irigDemoFollow(ctx, s, client) }, nil
}

func irigDemoTrack() []byte {
	text, frame := []byte("time,lat,lon,height\n"), geo.ENU(irigDemoOrigin)
	for i := range irigDemoLap * irigDemoRate {
		t := float64(i) / irigDemoRate
		sin, cos := math.Sincos(2 * math.Pi * t / irigDemoLap)
		at := geo.FromEFG(frame.ToWorld(geo.Vector{X: irigDemoRadius * cos, Y: irigDemoRadius * sin, Z: irigDemoAltitude}))
		text = fmt.Appendf(text, "%.1f,%.9f,%.9f,%.4f\n", t, at.Lat, at.Lon, at.Height)
	}
	return text
}

// irigDemoFollow prints a sample a second, and holds every one against the circle.
func irigDemoFollow(ctx context.Context, s *stage, client *launch.Node) error {
	var samples, lost uint64
	var worst float64
	start := time.Now()
	err := control.Watch(ctx, client.Client, "irig168.watch", irigsvc.WatchParams{}, nil, func(r irigsvc.Record) error {
		if f := r.Sample; samples%irigDemoRate == 0 {
			fmt.Fprintf(s.out, "range-b  %s  lat %.5f lon %.5f height %.0f m  %.0f m/s\n",
				f.Time.Format(time.TimeOnly), *f.Lat, *f.Lon, *f.Height, math.Hypot(f.VE, f.VN))
		}
		samples, lost = samples+1, lost+r.Lost
		worst = max(worst, math.Hypot(math.Hypot(*r.Sample.X, *r.Sample.Y)-irigDemoRadius, *r.Sample.Z-irigDemoAltitude))
		return nil
	})
	switch {
	case ctx.Err() == nil:
		return fmt.Errorf("IRIG 168: range-b stopped: %w", err)
	case samples == 0:
		return fmt.Errorf("IRIG 168: range-b received no sample in %v", time.Since(start).Round(time.Millisecond))
	case lost > 0 || !(worst < 0.001):
		return fmt.Errorf("IRIG 168: %d samples lost, and one %.4f m off the track", lost, worst)
	}
	fmt.Fprintf(s.out, "IRIG 168: range-b received %d samples, none lost, all within %.2f mm of the track.\n", samples, worst*1e3)
	return nil
}
