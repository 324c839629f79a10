package bridge

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

// No test may set this machine's clock.
const ownPosition = "[clock]\nset = false\n[bridge.gnss_to_jdss]\nname = \"Command post\"\n"

func sentence(format string, args ...any) string {
	return traffic.Sentence(fmt.Sprintf(format, args...))
}

// cycle is one second of a receiver at 52°06' N, 5°12' W and some minutes more.
func cycle(talker string, at time.Time, more float64) string {
	clock, place := at.UTC().Format("150405.00"), fmt.Sprintf("52%08.5f,N,00512.00000,W", 6+more)
	return sentence("%sRMC,%s,A,%s,10.0,84.4,%s,,,A", talker, clock, place, at.UTC().Format("020106")) +
		sentence("%sGGA,%s,%s,1,08,0.9,12.5,M,54.0,M,,", talker, clock, place)
}

func cycleWithNoFix(at time.Time) string {
	clock := at.UTC().Format("150405.00")
	return sentence("GNRMC,%s,V,0000.0000,N,00000.0000,E,,,%s,,,N", clock, at.UTC().Format("020106")) + sentence("GNGGA,%s,,,,,0,02,,,M,,M,,", clock)
}

func checkFix(t *testing.T, p *ownforce.Position) {
	t.Helper()
	near(t, "latitude", p.Lat, 52.1, 0)
	near(t, "longitude", p.Lon, -5.2, 0)
	near(t, "speed", p.Speed, 18.5, 0)
	near(t, "bearing", p.Bearing, 84.4, 0)
}

func TestSerialReceiverGivesTheNodeItsPresence(t *testing.T) {
	t.Parallel()
	net, m := newRadioNet(t), newMesh(t)
	receiver, port := rig.NewTerminal(t)
	heard := watch(t, net.start(t, 2, m.config()))
	gateway := net.start(t, 1, fmt.Sprintf("[gnss]\nport = %q\ntimeout = \"1m\"\n", port)+ownPosition)
	oid, now := heard.named(t, "Command post").OID, time.Now().Truncate(time.Second)
	gnssIs := func(state string) {
		t.Helper()
		rig.Eventually(t, state, func() bool { return status(gateway).GNSS.State == state })
	}

	fmt.Fprint(receiver, "\xb5\x62noise", cycleWithNoFix(now.Add(-2*time.Second)), cycleWithNoFix(now.Add(-time.Second)))
	gnssIs("no_fix")
	fmt.Fprint(receiver, cycle("GA", now, 0))
	p := heard.position(t, oid) // the first that there is
	checkFix(t, p)
	near(t, "the height above the ellipsoid", m.marker("Command post").HAE, 12.5+54, 0.06)
	if !p.Time.Equal(now) {
		t.Errorf("the position is of %v, want %v", p.Time, now)
	}
	fmt.Fprint(receiver, cycleWithNoFix(now.Add(time.Second)))
	gnssIs("no_fix")
	fmt.Fprint(receiver, cycle("BD", now.Add(2*time.Second), 6))
	heard.entity(t, jdssdm.Presence, func(e ownforce.Entity) bool { return e.Position.Lat == 52.2 })
	for _, l := range heard.all(func(l letter) bool { return l.Kind == jdssdm.Presence && l.Entities[0].Position.Lat < 52 }) {
		t.Errorf("a position with no fix: %s", l.xml)
	}
	heard.validate(t)

	// The time is offered to the clock, which this config does not let take it.
	rig.Eventually(t, "the clock is offered the time", func() bool {
		now = now.Add(50 * time.Millisecond)
		fmt.Fprint(receiver, cycle("GP", now.Add(time.Hour), 6))
		return strings.Contains(status(gateway).Clock.OfferError, "gnss gives the time")
	})
}

func TestGpsfakeDrivesTheNodesPresence(t *testing.T) {
	t.Parallel()
	dir, port, now := rig.Dir(t), rig.FreePort(t), time.Now().Truncate(time.Second)
	var log strings.Builder
	for i := range 600 {
		log.WriteString(cycle("GP", now.Add(time.Duration(i)*time.Second), 0))
	}
	// gpsd listens on loopback alone. It is kept from the system's D-Bus, and as root
	// from the shared memory in which it offers its time to an NTP daemon.
	fake := exec.Command(tool(t, "gpsfake"), "-q", "-c", "0.05", "-P", fmt.Sprint(port), rig.WriteFile(t, dir, "walk.log", log.String()))
	fake.Env = append(os.Environ(), "TMPDIR="+dir, "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+dir+"/none", "PATH="+os.Getenv("PATH")+":/usr/sbin")
	fake.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if os.Geteuid() == 0 {
		fake.SysProcAttr.Cloneflags = syscall.CLONE_NEWIPC
	}
	process := rig.Spawn(t, fake)
	t.Cleanup(func() {
		syscall.Kill(-fake.Process.Pid, syscall.SIGKILL) // its gpsd too
		if t.Failed() {
			t.Log(process.Stderr.String())
		}
	})

	net := newRadioNet(t)
	heard := watch(t, net.start(t, 2, ""))
	net.start(t, 1, fmt.Sprintf("[gnss]\ngpsd = \"127.0.0.1:%d\"\n", port)+ownPosition)
	oid := heard.named(t, "Command post").OID
	p := heard.entity(t, jdssdm.Presence, func(e ownforce.Entity) bool { return e.OID == oid && e.Position.Height > 0 && e.Position.Speed > 0 }).Position
	checkFix(t, p)
	near(t, "height", p.Height, 12.5, 2) // the receiver's geoid against ours
	if p.Time.Nanosecond() != 0 || p.Time.Sub(now).Abs() > 10*time.Minute {
		t.Errorf("%v is not one of the log's times", p.Time)
	}
	heard.validate(t)
}
