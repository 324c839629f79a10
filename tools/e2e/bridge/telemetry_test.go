package bridge

import (
	"bytes"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A rangeNet is one range's TmNS network, whose MDL has MDIDs 1 to 3, with the test as its instruments.
type rangeNet struct {
	list[tmns.Message] // whole ones, the test's own included
	t                  testing.TB
	group              netip.AddrPort
	conn               *udp.Conn
	mdl                string
	sequence           [4]uint32
}

func newRangeNet(t testing.TB) *rangeNet {
	r := &rangeNet{t: t, group: netip.AddrPortFrom(netip.MustParseAddr("239.88.0.1"), rig.FreePort(t))}
	var doc mdl.Document
	for id := range uint32(3) {
		doc.Messages = append(doc.Messages, &mdl.Message{ID: id + 1, Name: fmt.Sprint("m", id+1), Address: r.group.Addr(), Port: r.group.Port()})
	}
	r.mdl = rig.WriteFile(t, rig.Dir(t), "range.xml", string(doc.Append(nil, "range")))
	var joiner tmns.Reassembler
	r.conn = listen(t, r.group, func(datagram []byte) {
		var m tmns.Message
		if m.Decode(datagram) != nil {
			t.Errorf("not TmNS: %x", datagram)
		} else if whole := joiner.Add(&m); whole != nil {
			r.add(tmns.Message{Flags: whole.Flags, MDID: whole.MDID, Time: whole.Time, Payload: bytes.Clone(whole.Payload)})
		}
	})
	return r
}

func (r *rangeNet) config() string {
	return fmt.Sprintf("[tmns]\ninterface = \"lo\"\nmdl = %q\n", r.mdl)
}

func (r *rangeNet) send(mdid uint32, size int) tmns.Message {
	r.t.Helper()
	m := tmns.Message{Flags: tmns.FlagSimulated, MDID: mdid, Sequence: r.sequence[mdid], Time: tmns.FromUTC(time.Now()), Payload: make([]byte, size)}
	for i := range m.Payload {
		m.Payload[i] = byte(i * 7 / 3)
	}
	r.sequence[mdid]++
	datagram, err := m.Append(nil)
	if err == nil {
		err = r.conn.Write(datagram, r.group)
	}
	if err != nil {
		r.t.Fatal(err)
	}
	return m
}

func sameAs(want tmns.Message) func(tmns.Message) bool {
	return func(m tmns.Message) bool {
		return m.MDID == want.MDID && m.Time == want.Time && m.Flags == want.Flags && bytes.Equal(m.Payload, want.Payload)
	}
}

// tunnel serves MDIDs 1 and 2 on one port, and takes them from another.
func tunnel(own, other uint16) string {
	return serving(own, `type = "telemetry"`) + subscribing(other, `type = "telemetry"`) + `[[bridge.tmns_to_irig168]]
mission = "M"
mdids = ["1-2"]
[[bridge.irig168_to_tmns]]
client = "M"
mdids = [1, 2]
`
}

// joined starts a gateway on each network, with tunnels both ways between the two.
func joined(t testing.TB, east, west *rangeNet) (a, b *rig.Node) {
	portA, portB := rig.FreePort(t), rig.FreePort(t)
	a, b = rig.Start(t, "east", east.config()+tunnel(portA, portB)), rig.Start(t, "west", west.config()+tunnel(portB, portA))
	streaming(t, a, 1)
	streaming(t, b, 1)
	return a, b
}

func TestChosenMDIDsCrossToAnotherRangeAndBack(t *testing.T) {
	t.Parallel()
	east, west := newRangeNet(t), newRangeNet(t)
	a, b := joined(t, east, west)
	east.send(3, 8)
	sent := []tmns.Message{east.send(1, 0), east.send(1, 400), east.send(1, 20000), west.send(2, 64)}
	for _, m := range sent {
		east.await(t, "the message in the east", sameAs(m))
		west.await(t, "the message in the west", sameAs(m))
	}
	counted(t, b, "tmns_to_irig168.M", "looped", 3)
	counted(t, a, "tmns_to_irig168.M", "looped", 1)
	if e, w := len(east.all(nil)), len(west.all(nil)); e != len(sent)+1 || w != len(sent) {
		t.Errorf("the east has %d messages and the west %d, of %d and one that was not chosen", e, w, len(sent))
	}
}

func TestTunnelBetweenGatewaysOnOneNetworkIsSilent(t *testing.T) {
	t.Parallel()
	net := newRangeNet(t)
	a, b := joined(t, net, net)
	const count = 50
	for range count {
		net.send(1, 100)
	}
	counted(t, a, "irig168_to_tmns.M", "looped", count)
	counted(t, b, "irig168_to_tmns.M", "looped", count)
	net.await(t, "a last message", sameAs(net.send(3, 8)))
	if n := len(net.all(nil)); n != count+1 {
		t.Errorf("%d messages were sent, and the network had %d", count+1, n)
	}
}

func TestSecretTelemetryIsNeitherServedLowNorTakenIn(t *testing.T) {
	t.Parallel()
	east, west, port := newRangeNet(t), newRangeNet(t), rig.FreePort(t)
	export := "[[bridge.tmns_to_irig168]]\nmission = \"M\"\nmdids = 1\n[bridge.classification]\ntmns = \"secret\"\n"
	refused(t, east.config()+serving(port, `type = "telemetry"`)+export, `would pass secret data (bridge.classification.tmns) to a side that is only unclassified (mission "M")`)

	server := rig.Start(t, "east", east.config()+serving(port, "type = \"telemetry\"\nclassification = \"secret\"")+export)
	low := rig.Start(t, "west", west.config()+subscribing(port, `type = "telemetry"`)+"[[bridge.irig168_to_tmns]]\nclient = \"M\"\nmdids = 1\n")
	streaming(t, server, 1)
	east.send(1, 8)
	counted(t, low, "irig168_to_tmns.M", "classification", 1)
	if n := len(west.all(nil)); n != 0 {
		t.Errorf("%d messages came out", n)
	}
}
