package bridge

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service/tak"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// An event is one that a gateway put on a mesh.
type event struct {
	cot.Event
	xml    string
	isChat bool // it came on the chat group
}

// A mesh is a TAK network with ports of its own, and the test as its phones.
type mesh struct {
	list[event]
	t      testing.TB
	groups [2]netip.AddrPort // positions, then chat
	conn   *udp.Conn
}

func newMesh(t testing.TB) *mesh {
	return meshOn(t, netip.AddrPortFrom(netip.MustParseAddr("239.2.3.1"), rig.FreePort(t)), netip.AddrPortFrom(netip.MustParseAddr("224.10.10.1"), rig.FreePort(t)))
}

func meshOn(t testing.TB, positions, chat netip.AddrPort) *mesh {
	m := &mesh{t: t, groups: [2]netip.AddrPort{positions, chat}}
	for i, group := range m.groups {
		m.conn = listen(t, group, func(datagram []byte) {
			e := event{xml: string(datagram), isChat: i == 1}
			if e.Decode(datagram) == nil && tak.FromGateway(&e.Event) {
				m.add(e)
			}
		})
	}
	return m
}

// listen passes fn each datagram of a group on loopback, until the test ends.
func listen(t testing.TB, group netip.AddrPort, fn func([]byte)) *udp.Conn {
	t.Helper()
	conn, err := udp.Open(udp.Config{Addr: udp.Port(group.Port()), Interface: "lo", Groups: []netip.Addr{group.Addr()}, ReadBuffer: 4 << 20})
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for buffer := make([]byte, udp.MaxPayload); ; {
			n, _, err := conn.Read(buffer)
			if err != nil {
				return
			}
			fn(buffer[:n])
		}
	}()
	t.Cleanup(func() { conn.Close(); <-done })
	return conn
}

func (m *mesh) config() string {
	return fmt.Sprintf("[tak]\ninterface = \"lo\"\ngroup = %q\nchat_group = %q\n", m.groups[0], m.groups[1])
}

func (m *mesh) write(datagram string, chat bool) {
	m.t.Helper()
	to := m.groups[0]
	if chat {
		to = m.groups[1]
	}
	if err := m.conn.Write([]byte(datagram), to); err != nil {
		m.t.Fatal(err)
	}
}

func (m *mesh) send(e cot.Event)         { m.sendAs(e.AppendXML, e.Type) }
func (m *mesh) sendProtobuf(e cot.Event) { m.sendAs(e.AppendProtobuf, e.Type) }

func (m *mesh) sendAs(encode func([]byte) ([]byte, error), kind string) {
	m.t.Helper()
	datagram, err := encode(nil)
	if err != nil {
		m.t.Fatal(err)
	}
	m.write(string(datagram), strings.HasPrefix(kind, cot.TypeChat))
}

func (m *mesh) marker(callsign string) event {
	m.t.Helper()
	return m.await(m.t, callsign+" is on the map", func(e event) bool { return e.Callsign == callsign })
}

func (m *mesh) deleted(uid string) {
	m.t.Helper()
	m.await(m.t, uid+" is deleted", func(e event) bool { return e.Type == cot.TypeDelete && e.Link.UID == uid })
}

func (m *mesh) documents() (documents []string) {
	for _, e := range m.all(nil) {
		documents = append(documents, e.xml)
	}
	return documents
}

func (m *mesh) validate(t *testing.T) { validate(t, "cot/CoT-Base-Event.xsd", m.documents()) }

func stamped(uid, kind string) cot.Event {
	e := cot.New(uid, kind)
	e.Time = time.Now().UTC().Truncate(time.Millisecond)
	e.Start, e.Stale = e.Time, e.Time.Add(10*time.Minute)
	return e
}

// phone returns a walking soldier's own report.
func phone(uid, callsign string, lat, lon float64) cot.Event {
	e := stamped(uid, "a-f-G-U-C")
	e.How, e.Callsign, e.Endpoint, e.Team, e.Role = "m-g", callsign, "192.0.2.7:4242:tcp", "Cyan", "Team Member"
	e.Lat, e.Lon, e.HAE, e.CE, e.Speed, e.Course = lat, lon, 61.37, 4.9, 1.5, 271.3
	return e
}

// chat returns a message, or a receipt, from a phone to a room or a uid.
func chat(kind string, from cot.Event, to, id, text string) cot.Event {
	e := stamped("GeoChat."+from.UID+"."+to+"."+id, kind)
	e.Remarks, e.Link = text, cot.Link{UID: from.UID, Type: from.Type}
	e.Chat = cot.Chat{MessageID: id, Sender: from.Callsign, RoomID: to, Room: to, Members: []string{from.UID, to}}
	return e
}
