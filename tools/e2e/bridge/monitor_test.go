package bridge

import (
	"bytes"
	"fmt"
	"math"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	telemetry "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A reading is one monitor point, as the MIB stream had it.
type reading struct {
	device, point uint16
	at            time.Time
	status        mib.Status
	values        string // as JSON
}

// antenna returns a [mib] table, and what the node will send by it.
func antenna(t testing.TB) (string, *list[reading]) {
	group, l := netip.AddrPortFrom(netip.MustParseAddr("239.192.46.9"), rig.FreePort(t)), new(list[reading])
	listen(t, group, func(datagram []byte) {
		var r mib.Record
		if _, err := r.Decode(datagram); err != nil {
			t.Error(err)
		}
		at, _ := r.Time.Time()
		for points := r.Points(); points.Len() > 0; {
			p := points.Next()
			id, status, _ := p.Point()
			values := p.Elements()
			l.add(reading{r.Device, id, at, status, string(values.Next().AppendJSON(nil))})
		}
	})
	return fmt.Sprintf("[mib]\ninterface = \"lo\"\ngroup = %q\nlisten = \"127.0.0.1:%d\"\nantenna = 7\n", group, rig.FreePort(t)), l
}

func recorder(t testing.TB, destination netip.AddrPort) string {
	return fmt.Sprintf("[tmns]\ninterface = \"lo\"\nlisten = %d\nrecord = true\nrtsp = \"127.0.0.1:0\"\n[bridge.mib_to_tmns]\ndestination = %q\n", rig.FreePort(t), destination)
}

func nowhere(t testing.TB) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("239.88.0.2"), rig.FreePort(t))
}

const receiver = `[[mib.device]]
id = 3
name = "rx <A&B>"
point = [
  { id = 1, name = "temp", file = "temp", scale = 0.001, alarm_high = 40, periods = { screen = "100ms", archive = "200ms" } },
  { id = 2, name = "gains", file = "gains", type = "short", count = 3, period = "300ms" },
  { id = 3, name = "mode", file = "mode", type = "string", period = "100ms" },
  { id = 4, name = "power", file = "temp", type = "float", samples = 4, period = "400ms" },
]
`

// fetch returns each measurement's values in a span of time, by the time of their package.
func fetch(t *testing.T, n *rig.Node, doc *mdl.Document, from, until time.Time) map[string]map[tmns.Time]string {
	address := rig.Call[struct{ TmNS telemetry.Status }](n, "status", control.None{}).TmNS.RTSP.Address
	raw := []byte(n.Ctl("tmns", "get", address, "--format", "raw", "--from", tmns.FromUTC(from).String(), "--until", tmns.FromUTC(until).String()))
	found := map[string]map[tmns.Time]string{}
	for m := (tmns.Message{}); m.Decode(raw) == nil; raw = raw[m.Len():] {
		var p tmns.Package
		for packages := m.Packages(); packages.Next(&p); {
			for _, mapping := range doc.Message(m.MDID).Package(p.PDID).Mappings {
				var text []byte
				for _, s := range mapping.AppendSamples(nil, p.Data) {
					text = append(mapping.Encoding.AppendValue(text, s.Raw, mapping.Width()), ' ')
				}
				if found[mapping.Measurement.Name] == nil {
					found[mapping.Measurement.Name] = map[tmns.Time]string{}
				}
				found[mapping.Measurement.Name][m.Time.Add(time.Duration(p.TimeDelta))] = string(bytes.TrimSpace(text))
			}
		}
	}
	return found
}

func TestMonitorRecordsCanBeFetchedByTime(t *testing.T) {
	t.Parallel()
	dir := rig.Dir(t)
	for name, content := range map[string]string{"temp": "42125", "gains": "1 -2 300", "mode": "ok"} {
		rig.WriteFile(t, dir, name, content)
	}
	tables, heard := antenna(t)
	n := rig.NewNode(t, dir, "dish", tables+receiver+recorder(t, nowhere(t))+"[bridge.health_to_mib]\nperiod = \"100ms\"\n").Up()
	written := n.Ctl("tmns", "mdl")
	doc, err := mdl.Read(strings.NewReader(written))
	if err != nil || doc.WarningCount > 0 || written != readFile(t, filepath.Join(dir, "dish.state", "bridge", "mib.xml")) {
		t.Fatalf("%v\n%s", err, written)
	}

	began := time.Now()
	for _, c := range []struct {
		name          string
		device, point uint16
		on            string // what MIB has
		want          string
	}{
		{"rx <A&B>.temp", 3, 1, "42.125", "42.125"},
		{"rx <A&B>.temp.status", 3, 1, "42.125", "2"},
		{"rx <A&B>.gains", 3, 2, "[1,-2,300]", "1 -2 300"},
		{"rx <A&B>.mode", 3, 3, `"ok"`, "111 107"},
		{"rx <A&B>.power", 3, 4, "[0.1,42125,42125,42125,42125]", "42125"},
		{"gateway.radio_up", 255, 10, "", ""},
	} {
		r := heard.await(t, c.name, func(r reading) bool {
			return r.device == c.device && r.point == c.point && r.at.After(began) && r.status.Current() && (c.on == "" || r.values == c.on)
		})
		// PTP time is 37 s ahead of the record's UTC.
		at, series := tmns.Time(r.at.UnixNano()+37e9), c.point == 4
		var values map[tmns.Time]string
		nearest := func(at tmns.Time) (string, bool) {
			for when, value := range values {
				if when.Sub(at).Abs() <= 2*time.Microsecond {
					return value, true
				}
			}
			return "", false
		}
		rig.Eventually(t, c.name+" is recorded", func() bool {
			if !slices.ContainsFunc(heard.all(nil), func(later reading) bool { return later.at.Sub(r.at) > 600*time.Millisecond }) {
				return false
			}
			values = fetch(t, n, doc, r.at.Add(-500*time.Millisecond), r.at.Add(time.Millisecond))[c.name]
			_, ok := nearest(at)
			return ok
		})
		if got, _ := nearest(at); c.want != "" && got != c.want {
			t.Errorf("%s is %q, want %q", c.name, got, c.want)
		}
		if _, ok := nearest(at.Add(-300 * time.Millisecond)); series && !ok {
			t.Errorf("the series' first reading is not at its own time: %v", values)
		}
	}
	if c := status(n).Bridge["mib_to_tmns"]; len(c.Dropped) > 0 || c.Skipped["not_chosen"] == 0 {
		t.Errorf("got %+v, want nothing dropped and the slower rate left out", c)
	}
}

func TestHealthIsAMIBDevice(t *testing.T) {
	t.Parallel()
	net := newRadioNet(t)
	tables, heard := antenna(t)
	gateway := net.start(t, 1, tables+"[bridge.health_to_mib]\ndevice = 9\nperiod = \"100ms\"\n")
	is := func(point uint16, value string) {
		t.Helper()
		heard.await(t, fmt.Sprint("point ", point, " is ", value), func(r reading) bool { return r.device == 9 && r.point == point && r.values == value && r.status == 0 })
	}
	is(10, "true")
	is(11, `"up"`)
	is(20, "0")
	is(23, "0")
	send(t, net.start(t, 2, ""), ownforce.Message{Kind: jdssdm.GenInfo, ID: "hello"})
	is(20, "1")

	memory := math.NaN()
	fmt.Sscan(heard.await(t, "memory", func(r reading) bool { return r.device == 9 && r.point == 2 && r.status == 0 }).values, &memory)
	near(t, "resident memory in MiB", memory/(1<<20), 50, 48)
	if out := gateway.Ctl("status"); !strings.Contains(out, "health_to_mib") {
		t.Errorf("status lacks the bridge:\n%s", out)
	}
}
