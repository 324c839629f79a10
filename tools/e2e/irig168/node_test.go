package irig168_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

const standingClient = `[[irig168.client]]
server = "%s"
user = "b"
secret = "hunter2"
mission = "CHECKOUT"
type = "test-pattern"
retry = "100ms"
`

func TestPushedSamplesReachTheSubscriberOfTheirTrack(t *testing.T) {
	s := serve(t, "")
	p := s.subscribe("--mission LIVE --track red -n 4 --json")
	p.Await("mission not yet started")
	lines := `{"track":"blue","x":9,"y":9,"z":9}
{"track":"red","lat":33}
{"track":"red","lat":33,"lon":-106,"height":1300,"ve":5,"quality":7}
`
	want(t, rig.Fieldctl(t, lines, s.To("irig168", "push", "LIVE")...), 1, "line 2: a sample needs lat, lon and height")
	s.Ctl("irig168", "push", "LIVE", filepath.Join(s.dir, "shot.csv"), "--track", "red")
	out := p.Wait().Stdout
	data := events(t, out, "data")
	if f := data[0].Sample; len(data) != 4 || math.Abs(*f.Z-100) > 1e-6 || math.Abs(f.VX-5) > 1e-6 || *f.Quality != 7 ||
		math.Abs(*data[3].Sample.Lat-33.004) > 1e-9 {
		t.Error(out)
	}
}

func TestTheOperatorFeedsAndEndsSessions(t *testing.T) {
	s := serve(t, "")
	p := s.subscribe("--mission LIVE --type telemetry")
	p.Await("keep-alive")
	want(t, rig.Fieldctl(t, "\x01\x02", s.To("irig168", "push", "LIVE", "--data", "telemetry")...), 0)
	s.Ctl("irig168", "mission", "LIVE", "faulty")
	p.Await("source malfunction")
	s.Ctl("irig168", "terminate", fmt.Sprint(s.status().Sessions[0].ID))
	want(t, p.Wait(), 0, "2 bytes 0102", "the server's user asked")
	want(t, rig.Fieldctl(t, "", s.To("irig168", "mission", "NONE", "paused")...), 1, `"NONE"`)
}

func TestOneNodeHasBothRoles(t *testing.T) {
	s := serve(t, fmt.Sprintf(standingClient, "ADDR"))
	want(t, rig.Background(t, s.To("irig168", "watch", "-n", "1")...).Wait(), 0, "quick brown fox")
}

func TestAStandingClientOutlivesItsServersPowerCut(t *testing.T) {
	a := serve(t, "")
	b := rig.Start(t, "b", "[irig168]\ntimers = { t1 = '100ms', t3 = '200ms' }\n"+fmt.Sprintf(standingClient, a.addr))
	watch := func() {
		want(t, rig.Background(t, b.To("irig168", "watch", "-n", "20")...).Wait(), 0, "quick brown fox")
	}
	watch()
	a.Kill()
	rig.Eventually(t, "the client notices", func() bool { return (&server{Node: b}).status().Clients[0].Error != "" })
	a.Up()
	watch()
}

func TestRangeDemo(t *testing.T) {
	t.Parallel()
	p := rig.Background(t, "demo", "--role", "range")
	p.Await("range-b  ")
	p.Await("m/s")
	if r := p.Interrupt(); !strings.Contains(r.Stdout, "none lost") {
		t.Errorf("%+v", r)
	}
}
