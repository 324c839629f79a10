package mib

import (
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

func socket(t *testing.T) *udp.Conn {
	t.Helper()
	conn, err := udp.Open(udp.Config{Addr: loopback})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetReadDeadline(time.Now().Add(time.Minute))
	return conn
}

// A desk puts requests to a server directly, at a time that the test chooses.
type desk struct {
	*bench
	server *server
	client *udp.Conn
	now    time.Duration
}

func newDesk(t *testing.T, config string) *desk {
	b := newBench(t, config)
	return &desk{bench: b, server: newServer(b.Service, socket(t)), client: socket(t), now: time.Hour}
}

func (d *desk) message(r port.Request) *udp.Message {
	data, err := r.Append(nil)
	if err != nil {
		d.t.Fatal(err)
	}
	return &udp.Message{Data: data, Addr: d.client.LocalAddr(), Dst: loopback.Addr()}
}

func (d *desk) proven(r port.Request) *udp.Message {
	r.Token = d.tokens.issue(d.client.LocalAddr(), d.now)
	return d.message(r)
}

// ask returns the reply, whether it comes at once or after a write.
func (d *desk) ask(m *udp.Message) (reply port.Reply) {
	d.t.Helper()
	data := append([]byte(nil), d.server.handle(m, d.now)...)
	if data == nil {
		data = make([]byte, wire.MaxSize)
		n, _, _ := d.client.Read(data)
		data = data[:n]
	}
	if err := reply.Decode(data); err != nil {
		d.t.Fatal(err)
	}
	return reply
}

func manyPoints(n int) string {
	var points []string
	for id := range n {
		points = append(points, fmt.Sprintf(`id = %d, name = "p%d"`, 65535-2*id, id))
	}
	return withPoints("", points...)
}

func TestListingsComeInPagesThatLeaveNothingOut(t *testing.T) {
	d := newDesk(t, manyPoints(100))
	for _, op := range []port.Op{port.Describe, port.Get} {
		items, pages := 0, 0
		for request := (port.Request{Op: op, Device: 3}); pages == 0 || request.Point != 0; pages++ {
			reply := d.ask(d.proven(request))
			items, request.Point = items+len(reply.Items), reply.Next
		}
		if items != 100 || pages < 2 {
			t.Errorf("%s: %d items in %d pages", op, items, pages)
		}
	}
	for want, r := range map[port.Result]port.Request{
		port.OK: {Op: port.Devices}, port.NotFound: {Op: port.Get, Device: 2}, port.Unsupported: {Op: "reboot"},
	} {
		if got := d.ask(d.proven(r)); got.Result != want {
			t.Errorf("%s: %s, want %s", r.Op, got.Result, want)
		}
	}
}

func TestAnUnprovenSenderNeverGetsMoreThanItSent(t *testing.T) {
	d := newDesk(t, manyPoints(100))
	request := port.Request{Op: port.Describe, Device: 3}
	otherPort := d.proven(request)
	otherPort.Addr = d.server.conn.LocalAddr()
	expired := d.proven(request)
	d.now += tokenEpoch
	if got := d.ask(expired); got.Result != port.OK {
		t.Errorf("a token of the last epoch: %s", got.Result)
	}
	d.now += tokenEpoch
	otherPort.Data = d.proven(request).Data
	for name, m := range map[string]*udp.Message{"no token": d.message(request), "another port's": otherPort, "expired": expired} {
		if size := len(d.server.handle(m, d.now)); size == 0 || size > len(m.Data) || d.ask(m).Result != port.NeedToken {
			t.Errorf("%s: %d bytes for %d", name, size, len(m.Data))
		}
	}

	const start = "\x0b\x06\x09\x00\x07version\x01\x02\x09\x00\x02id\x01\x01\x09\x00\x02op\x09\x00"
	tiny, later := d.message(request), d.message(request)
	tiny.Data, later.Data = []byte(start+"\x00"), append([]byte(start+"\x40"), make([]byte, 64)...)
	if reply := d.server.handle(tiny, d.now); reply != nil {
		t.Errorf("%d bytes for %d", len(reply), len(tiny.Data))
	}
	if got := d.ask(later); got.Result != port.Unsupported {
		t.Errorf("version 2: %s", got.Result)
	}
}

func TestRepliesGarbageAndBroadcastsGetNoAnswer(t *testing.T) {
	d := newDesk(t, manyPoints(1))
	request := port.Request{Op: port.Devices}
	echo, garbage, everyone, group := d.message(request), d.message(request), d.proven(request), d.proven(request)
	echo.Data = append([]byte(nil), d.server.handle(echo, d.now)...)
	garbage.Data = garbage.Data[:20]
	everyone.Dst, group.Dst = netip.MustParseAddr("127.255.255.255"), netip.MustParseAddr("239.192.46.1")
	for _, m := range []*udp.Message{echo, garbage, everyone, group} {
		if reply := d.server.handle(m, d.now); reply != nil {
			t.Errorf("%q to %v is answered", m.Data, m.Dst)
		}
	}
	if counts := d.problems.Counts(); counts["bad_request"] != 2 || counts["broadcast_request"] != 2 {
		t.Errorf("counted %v", counts)
	}
}

func TestUnprovenRequestsAreLimitedWithoutStarvingProvenOnes(t *testing.T) {
	d := newDesk(t, manyPoints(1))
	m, answered := d.message(port.Request{Op: port.Devices}), 0
	for range 3 * unprovenRate {
		answered += min(len(d.server.handle(m, d.now)), 1)
	}
	if answered != unprovenRate || d.ask(d.proven(port.Request{Op: port.Devices})).Result != port.OK {
		t.Errorf("%d answered", answered)
	}
	if d.server.handle(m, d.now+time.Second) == nil {
		t.Error("still silent a second later")
	}
}

func TestSamplingSendingAndAnsweringDoNotAllocate(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux reads and sends without allocating")
	}
	d := newDesk(t, withPoints("",
		`id = 1, name = "a", file = "f", scale = 0.5, count = 2`, `id = 2, name = "b", file = "f", type = "string"`,
		`id = 3, name = "c", file = "f", samples = 4`, `id = 4, name = "dead", file = "absent"`))
	d.put("f", "1.5 2\n")
	d.settings.group = d.client.LocalAddr()
	d.link.set(d.server.conn, nil)
	d.Subscribe(1)
	feed, _ := d.AddDevice(health)
	device, out := d.list()[0], &packer{send: d.send}
	garbage := d.message(port.Request{})
	requests := []*udp.Message{garbage, d.message(port.Request{Op: port.Get}), d.proven(port.Request{Op: port.Devices}),
		d.proven(port.Request{Op: port.Describe, Device: 3}), d.proven(port.Request{Op: port.Get, Device: 3})}
	allocs := testing.AllocsPerRun(50, func() {
		for _, p := range device.points {
			p.sampleClaimed(time.Now())
		}
		feed.Set(1, 2)
		device.schedules[0].send(out, time.Now())
		for _, m := range requests {
			d.server.handle(m, d.now)
		}
	})
	if status, _ := d.status(); allocs != 0 || status.Records != 51 || status.Requests != 3*51 {
		t.Errorf("%v allocations a round; %+v", allocs, status)
	}
}
