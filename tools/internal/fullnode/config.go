// Package fullnode is a pair of nodes with every service and bridge on, for the tests of the whole.
package fullnode

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/fieldgate/fieldgate/tools/internal/air"
)

// Secret is the IRIG 168 secret of both nodes.
const Secret = "a-secret-of-the-range"

// A Site is where a node is on the network.
type Site struct {
	Interface string
	// Addr has the node's own port, for IRIG 168 and RTSP, and Telemetry the one for TmNS.
	Addr      netip.AddrPort
	Telemetry uint16
}

// A Plan is the network of a pair.
type Plan struct {
	Sites [2]Site
	// Ports are those of the groups of JDSS, MIB, TAK positions and TAK chat.
	Ports [4]uint16
}

const tables = `[radio]
interface = "$interface"
rate = "256k"

[jdss]
group = "239.46.77.1:$jdss"
country = 528
system = $number
$timers
[mib]
interface = "$interface"
group = "239.192.46.1:$mib"
listen = ":0"
antenna = $number
[[mib.device]]
id = 3
name = "front_end"
point = [
  { id = 1, name = "lna_temp", unit = "degC", file = "temp1_input", scale = 0.001, alarm_high = 60, period = "$period" },
]

[irig168]
listen = "$self"
timers = { t1 = "200ms" }
mission = [
  { id = "CHECKOUT", source = "test-pattern", period = "$period" },
  { id = "EXERCISE", source = "push", many_tracks = true, origin = [52.1, 5.3, 40.0] },
  { id = "FLIGHT", source = "push" },
  { id = "TELEMETRY", source = "push", type = "telemetry" },
]
user = [{ id = "range", secret = "$secret", missions = ["*"] }]
client = [
  { server = "$peer", user = "range", secret = "$secret", retry = "1s", mission = "CHECKOUT", type = "test-pattern" },
  { server = "$peer", user = "range", secret = "$secret", retry = "1s", mission = "EXERCISE", track = "Post $other" },
  { server = "$peer", user = "range", secret = "$secret", retry = "1s", mission = "FLIGHT" },
  { server = "$peer", user = "range", secret = "$secret", retry = "1s", mission = "TELEMETRY", type = "telemetry" },
]

[tmns]
interface = "$interface"
listen = $telemetry
record = true
record_size = "8MiB"
rtsp = "$self"

[tak]
interface = "$interface"
group = "239.2.3.1:$tak"
chat_group = "224.10.10.1:$chat"

[gnss]
port = "$receiver"

[bridge]
gnss_to_jdss = { name = "Post $number" }
health_to_mib = { period = "1s" }
mib_to_tmns = { destination = "$far_telemetry", first_mdid = $number000000 }
jdss_to_irig168 = [{ mission = "EXERCISE" }]
irig168_to_jdss = [{ client = "FLIGHT", name = "Hawk $number" }]
tmns_to_irig168 = [{ mission = "TELEMETRY", mdids = $number }]
irig168_to_tmns = [{ client = "TELEMETRY", mdids = $other }]
`

// Tables returns the config of node i, which is 0 or 1. receiver is the port
// of its GNSS receiver, and period that of its sensor and test pattern.
func (p Plan) Tables(i int, receiver, period string) string {
	own, far := p.Sites[i], p.Sites[1-i]
	return strings.NewReplacer(
		"$interface", own.Interface, "$number", fmt.Sprint(i+1), "$other", fmt.Sprint(2-i),
		"$self", own.Addr.String(), "$peer", far.Addr.String(),
		"$telemetry", fmt.Sprint(own.Telemetry), "$far_telemetry", netip.AddrPortFrom(far.Addr.Addr(), far.Telemetry).String(),
		"$jdss", fmt.Sprint(p.Ports[0]), "$mib", fmt.Sprint(p.Ports[1]), "$tak", fmt.Sprint(p.Ports[2]), "$chat", fmt.Sprint(p.Ports[3]),
		"$timers", air.QuickTimers, "$secret", Secret, "$receiver", receiver, "$period", period,
	).Replace(tables)
}
