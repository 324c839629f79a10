//go:build soak && linux

// Package soak runs two nodes with every service on, for a long time, on a bad network. `make soak` runs it.
package soak

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/tools/internal/fullnode"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

var (
	duration = flag.Duration("for", 20*time.Minute, "how long the traffic lasts")
	seed     = flag.Uint64("seed", 1, "picks the messages, losses and faults")
)

const (
	// dataCap is the kernel's limit on a node's writable memory, of which Go maps some 70 MiB that it never touches.
	dataCap = 120 << 20
	tick    = 100 * time.Millisecond
)

var plan = fullnode.Plan{Ports: [4]uint16{46770, 46780, 6969, 17012}, Sites: [2]fullnode.Site{
	{Interface: "radio0", Addr: netip.MustParseAddrPort("192.0.2.1:16898"), Telemetry: 55555},
	{Interface: "radio0", Addr: netip.MustParseAddrPort("192.0.2.2:16898"), Telemetry: 55555},
}}

// TestMain moves the test into namespaces of its own, which vanish with it.
func TestMain(m *testing.M) {
	if os.Getenv("FIELDGATE_INSIDE") != "" {
		rig.Main(m)
		return
	}
	cmd := exec.Command("unshare", append([]string{"-rnm", "sh", "-ec", `mount -t tmpfs run /run; exec "$@"`, "sh"}, os.Args...)...)
	cmd.Stdout, cmd.Stderr, cmd.Env = os.Stdout, os.Stderr, append(os.Environ(), "FIELDGATE_INSIDE=1", "PATH="+os.Getenv("PATH")+":/usr/sbin:/sbin")
	if err := cmd.Run(); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

// Alpha runs from start to end, so that a leak shows; bravo is killed again and again.
func TestSoak(t *testing.T) {
	w, random := newWire(t), rand.New(rand.NewPCG(*seed, 2))
	var apps [2]*application
	for i, n := range plan.Nodes(t, "100ms") {
		n.Wrap = []string{"ip", "netns", "exec", namespace(i), "prlimit", fmt.Sprint("--data=", dataCap)}
		lengthenRepairWindow(t, n)
		apps[i] = newApplication(n, *seed+uint64(i))
	}
	alpha, bravo := apps[0], apps[1]
	var samples []usage
	carried := map[string]bool{} // by bridge, in the second half; a config change resets their counters
	var flaps, kills, reloads int
	var peak float64 // of any bravo
	for step, end, ticks := 1, time.Now().Add(*duration), time.Tick(tick); time.Now().Before(end); step++ {
		<-ticks
		at := func(period, phase time.Duration) bool { return time.Duration(step)*tick%period == phase }
		for i, a := range apps {
			packages := []tmns.PushPackage{{PDID: 1, Data: strings.Repeat("5a", 1000)}}
			_, _ = control.Call[tmns.PushResult](t.Context(), a.Client, "tmns.push", tmns.PushParams{MDID: uint32(i + 1), Packages: packages}) // it fails on a dead link
			if at(500*time.Millisecond, 0) {
				a.act(random)
				sample := irig168.Fix{Lat: new(52 + random.Float64()), Lon: new(5.0), Height: new(300.0)}
				rig.Call[control.None](a.Node, "irig168.push", irig168.PushParams{Mission: "FLIGHT", Sample: &sample})
			}
		}
		if at(time.Second, 0) {
			w.multicast(net.IP{239, 2, 3, 1}, plan.Ports[2], phone(random.IntN(5)))
			samples, peak = append(samples, measure(alpha.Node)), max(peak, bravo.PeakMiB())
			for name, b := range rig.Call[struct{ Bridge bridge.Status }](alpha.Node, "status", control.None{}).Bridge {
				// The TmNS tunnel joins a network to itself here.
				carried[name] = carried[name] || time.Until(end) < *duration/2 && b.Out+b.Skipped["looped"] > 0
			}
		}
		switch {
		case at(20*time.Second, 10*time.Second):
			w.setLink(flaps%2, "down")
		case at(20*time.Second, 13*time.Second):
			w.setLink(flaps%2, "up")
			flaps++
		case at(30*time.Second, 28*time.Second):
			bravo.Kill()
			bravo.start()
			kills++
		case at(time.Minute, 5*time.Second):
			reloads++
			alpha.Ctl("config", "set", "mib.ttl", fmt.Sprint(1+reloads%2)) // which restarts the bridges too
		case at(time.Minute, 41*time.Second):
			w.multicast(net.IP{239, 46, 77, 1}, plan.Ports[0], swelling())
		case at(time.Minute, 17*time.Second):
			fetch := exec.Command("ip", "netns", "exec", namespace(1), rig.Program("fieldctl"), "tmns", "get", plan.Sites[0].Addr.String(), "--from", "end-2s", "-o", os.DevNull)
			rig.Spawn(t, fetch)
		}
	}
	w.setLink(0, "up")
	w.setLink(1, "up")
	alpha.awaitAllAt(t, bravo)
	bravo.awaitAllAt(t, alpha)

	t.Logf("%v: %d frames, %d lost, %d spoilt copies, %d link flaps, %d kills, %d config changes", *duration, w.frames.Load(), w.lost.Load(), w.spoilt.Load(), flaps, kills, reloads)
	checkFlat(t, samples)
	alpha.CheckPeak("alpha")
	if t.Logf("bravo: at most %.1f MiB resident", peak); peak > rig.MemoryBudget {
		t.Error("bravo is over the budget")
	}
	checkServices(t, alpha.Node, carried)
}

// lengthenRepairWindow lets chat, which has no full sync, outlast the longest outage here.
func lengthenRepairWindow(t *testing.T, n *rig.Node) {
	config, _ := os.ReadFile(n.Config)
	if err := os.WriteFile(n.Config, append(config, "[jdss.sync_sets.gen_info]\nnumber = 8\nrepair_window = 50\n"...), 0o600); err != nil {
		t.Fatal(err)
	}
}

func phone(n int) []byte {
	e := cot.New(fmt.Sprint("phone-", n), "a-f-G-U-C")
	e.Time = time.Now()
	e.Start, e.Stale, e.How, e.Callsign, e.Lat, e.Lon = e.Time, e.Time.Add(time.Minute), "m-g", e.UID, 52.1+float64(e.Time.Second())/1e4, 5.3
	xml, _ := e.AppendXML(nil)
	return xml
}

// swelling returns a JDSS datagram that decodes to more than a gateway takes.
func swelling() []byte {
	encoder, _ := exi.NewEncoder(exi.Options{Alignment: exi.Compression})
	stream, _ := encoder.Encode(nil, []byte("<a>"+strings.Repeat("<b>x</b>", 100_000)+"</a>"))
	datagram, _ := nffi.Layout{}.Append(nil, nffi.Header{Type: nffi.TypeJDSS11, Destination: nffi.Everyone(), Encoding: nffi.EXI, Length: uint16(len(stream))})
	return append(datagram, stream...)
}

// checkServices requires that all run at the end, that every bridge carried something, and that nothing panicked.
func checkServices(t *testing.T, n *rig.Node, carried map[string]bool) {
	type status struct {
		Services map[string]service.Health
		Bridge   bridge.Status
		JDSS     struct{ Problems map[string]uint64 }
	}
	s := rig.Call[status](n, "status", control.None{})
	if p := s.JDSS.Problems; *duration >= time.Minute && (p["inflated_too_large"] == 0 || p["bad_encoding"] == 0) {
		t.Errorf("the bad input did not reach JDSS: %v", p)
	}
	for name := range s.Services {
		rig.Eventually(t, name+" runs", func() bool {
			return rig.Call[status](n, "status", control.None{}).Services[name].State == service.Running
		})
	}
	for name := range s.Bridge {
		if !carried[name] {
			t.Errorf("the bridge %s carried nothing", name)
		}
	}
	if log, _ := os.ReadFile(n.Log); strings.Contains(string(log), "panic") {
		t.Error("the log tells of a panic")
	}
}
