package bridge

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	ranges "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// serving is an IRIG 168 server with one mission, M, that takes pushed data.
func serving(port uint16, keys string) string {
	return fmt.Sprintf(`[irig168]
listen = "127.0.0.1:%d"
[irig168.timers]
t1 = "100ms"
[[irig168.user]]
id = "control"
secret = "secret"
missions = ["M"]
clearance = "secret"
[[irig168.mission]]
id = "M"
source = "push"
%s
`, port, keys)
}

// subscribing is a standing client of mission M.
func subscribing(port uint16, keys string) string {
	return fmt.Sprintf("[[irig168.client]]\nserver = \"127.0.0.1:%d\"\nuser = \"control\"\nsecret = \"secret\"\nmission = \"M\"\nretry = \"100ms\"\n%s\n", port, keys)
}

const exercise = "many_tracks = true\norigin = [52.0, 5.0, 40.0]\n[[bridge.jdss_to_irig168]]\nmission = \"M\"\n"

// streaming waits until a server sends data to so many subscribers.
func streaming(t testing.TB, server *rig.Node, want int) {
	t.Helper()
	rig.Eventually(t, "the sessions are streaming", func() bool {
		n := 0
		for _, s := range rig.Call[ranges.Status](server, "irig168.status", control.None{}).Sessions {
			if s.State == "streaming" {
				n++
			}
		}
		return n == want
	})
}

func samples(t testing.TB, n *rig.Node, client string) *list[*ranges.Fix] {
	l := new(list[*ranges.Fix])
	stream(t, n, "irig168.watch", ranges.WatchParams{Client: client}, func(r ranges.Record) { l.add(r.Sample) })
	return l
}

func TestPositionSurvivesTAKToJDSSToTSPI(t *testing.T) {
	t.Parallel()
	net, m, port := newRadioNet(t), newMesh(t), rig.FreePort(t)
	server := net.start(t, 2, serving(port, exercise))
	heard := watch(t, server)
	net.start(t, 1, m.config())
	m.send(phone("ANDROID-1", awkward, 52, 5))
	oid := heard.named(t, awkward).OID
	m.send(phone("ANDROID-2", "Decoy", 10, 10))

	control := rig.Start(t, "control", subscribing(port, fmt.Sprintf("name = \"by-oid\"\ntrack = %q", oid))+
		subscribing(port, "name = \"by-name\"\n"+`track = "Zo%C3%AB <%221%22 & '%C3%85sa'> %E6%9D%8E"`))
	tracks := []*list[*ranges.Fix]{samples(t, control, "by-oid"), samples(t, control, "by-name")}
	streaming(t, server, len(tracks))

	worst := 0.0
	for _, at := range []geo.Geodetic{
		{Lat: 52.09073749, Lon: 5.12142051, Height: 61.349}, {Lat: 0.00000049, Lon: -78.50000051, Height: 2850.04},
		{Lat: -77.84191234, Lon: 179.99999949, Height: -45.55}, {Lat: 89.9999, Lon: -120.1234567, Height: 12000},
	} {
		e := phone("ANDROID-1", awkward, at.Lat, at.Lon)
		e.HAE = at.Height
		m.send(e)
		for _, track := range tracks {
			s := track.await(t, "the sample", func(s *ranges.Fix) bool { return s.Time.Equal(e.Time) })
			worst = max(worst, metresApart(at, geo.Geodetic{Lat: *s.Lat, Lon: *s.Lon, Height: *s.Height}))
			near(t, "the distance in the mission's frame", geo.ENU(geo.Geodetic{Lat: 52, Lon: 5, Height: 40}).FromWorld(at.EFG()).Sub(geo.Vector{X: *s.X, Y: *s.Y, Z: *s.Z}).Length(), 0, 0.2)
			near(t, "speed to the east", s.VE, e.Speed*math.Sin(e.Course*math.Pi/180), 0.02)
			near(t, "speed to the north", s.VN, e.Speed*math.Cos(e.Course*math.Pi/180), 0.02)
		}
	}
	t.Logf("the worst error is %.3f m", worst)
	near(t, "the worst error", worst, 0, 0.2)
	for _, track := range tracks {
		if strays := track.all(func(s *ranges.Fix) bool { return math.Abs(*s.Lat-10) < 1 }); len(strays) > 0 {
			t.Error("the track has another unit's samples")
		}
	}
}

const helicopter = "[[bridge.irig168_to_jdss]]\nclient = \"M\"\nname = \"Hawk 1\"\nsymbol = \"a-f-A-M-H\"\nstale = \"2s\"\n"

func TestRangeTrackBecomesAUnit(t *testing.T) {
	t.Parallel()
	net, m, port := newRadioNet(t), newMesh(t), rig.FreePort(t)
	radar := rig.Start(t, "radar", serving(port, "origin = [32.4, -106.5, 1200.0]"))
	peer := net.start(t, 2, m.config()+serving(rig.FreePort(t), exercise))
	heard := watch(t, peer)
	net.start(t, 1, subscribing(port, "")+helicopter)
	streaming(t, radar, 1)

	at := time.Now().Add(-time.Second).Truncate(time.Millisecond)
	rig.Call[control.None](radar, "irig168.push", ranges.PushParams{Mission: "M", Sample: &ranges.Fix{
		Time: at, Lat: new(32.5), Lon: new(-106.4), Height: new(2000.0), VE: -30, VU: -40,
	}})
	unit := heard.named(t, "Hawk 1")
	p := heard.position(t, unit.OID)
	if p.Lat != 32.5 || p.Lon != -106.4 || p.Speed != 180 || p.Bearing != 270 || p.Time.Sub(at).Abs() > time.Millisecond || unit.Class != ownforce.Materiel {
		t.Errorf("got %+v at %+v", unit, p)
	}
	near(t, "climb", p.Climb, -53.1, 0.01)
	seen := m.marker("Hawk 1")
	near(t, "height", seen.HAE, 2000, 0.06)
	near(t, "ground speed", seen.Speed, 30, 0.1)
	if seen.Type != "a-f-A-M-H" {
		t.Errorf("got %s", seen.xml)
	}
	counted(t, peer, "jdss_to_irig168.M", "looped", 1) // it does not go back to a range
	heard.entity(t, jdssdm.Identification, func(e ownforce.Entity) bool { return e.OID == unit.OID && e.Deleted })
	heard.validate(t)
}

func TestTrackOfAJDSSUnitDoesNotComeBack(t *testing.T) {
	t.Parallel()
	net, m, port := newRadioNet(t), newMesh(t), rig.FreePort(t)
	server := net.start(t, 1, m.config()+serving(port, exercise))
	gateway := net.start(t, 2, subscribing(port, `track = "Zoe"`)+helicopter)
	heard := watch(t, gateway)
	m.send(phone("ANDROID-1", "Zoe", 52, 5))
	heard.position(t, heard.named(t, "Zoe").OID)
	streaming(t, server, 1)
	m.send(phone("ANDROID-1", "Zoe", 52.1, 5))
	counted(t, gateway, "irig168_to_jdss.Hawk 1", "looped", 1)
	if c := status(gateway).Bridge["jdss_messages"]; c.In != 0 {
		t.Errorf("the gateway sent %d messages", c.In)
	}
}

func TestSecretMissionStaysOffAnUnclassifiedNet(t *testing.T) {
	t.Parallel()
	net, port := newRadioNet(t), rig.FreePort(t)
	radar := rig.Start(t, "radar", serving(port, `classification = "secret"`))
	low := net.start(t, 1, subscribing(port, "")+helicopter)
	high := newRadioNet(t).start(t, 1, subscribing(port, "")+helicopter+"[bridge.classification]\njdss = \"secret\"\n")
	streaming(t, radar, 2)
	rig.Call[control.None](radar, "irig168.push", ranges.PushParams{Mission: "M", Sample: &ranges.Fix{Lat: new(32.5), Lon: new(-106.4), Height: new(2000.0)}})
	counted(t, low, "irig168_to_jdss.Hawk 1", "classification", 1)
	rig.Eventually(t, "the secret net has it", func() bool { return status(high).Bridge["irig168_to_jdss.Hawk 1"].Out == 1 })
	if sent := status(low).JDSS.Counters.MessagesSent; sent != 0 {
		t.Errorf("%d messages went out", sent)
	}
	refused(t, net.config(1)+subscribing(port, "")+helicopter+`classification = "secret"`, `would pass secret data (client "M") to a side that is only unclassified`)
}
