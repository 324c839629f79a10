package tmns

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// receive reads datagrams, each of which must be exactly one message.
func receive(t testing.TB, conn *udp.Conn, n int) (messages []tmns.Message) {
	t.Helper()
	conn.SetReadDeadline(time.Now().Add(patience))
	for range n {
		var m tmns.Message
		b := make([]byte, udp.MaxPayload)
		size, _, err := conn.Read(b)
		must(t, err)
		if err := m.Decode(b[:size]); err != nil || m.Len() != size {
			t.Fatalf("a datagram of %d bytes holds a message of %d: %v", size, m.Len(), err)
		}
		messages = append(messages, m)
	}
	return messages
}

func TestSection26_4_2_1_SourceConnectsAtSetupAndSendsAtPlay(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10)...)
	c := n.setup("") // which has accepted the connection
	c.silent()
	c.ask(200, "PLAY")
	expect(t, c.rest(), "1#0@10")
}

func TestSection26_4_3_1_DataGoesByTCPToTheSinksAddressAndPort(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10)...)
	l, transport := listenTCP(t, "127.0.0.2")
	c := n.dialWith(&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}, "")
	c.ask(200, "SETUP", transport)
	c.accept(l).ask(200, "PLAY")
	expect(t, c.rest(), "1#0@10")
}

func TestSection26_4_1_1_DestinationMayBeAHostName(t *testing.T) {
	n := start(t, "")
	l, transport := listenTCP(t, "127.0.0.1")
	c := n.dial("")
	if got := c.ask(200, "SETUP", transport+";destination=localhost").Get("Transport"); !strings.Contains(got, "destination=127.0.0.1;") {
		t.Errorf("chose %s", got)
	}
	c.accept(l)
	n.dialWith(&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}, "").ask(403, "SETUP", transport+";destination=localhost")
}

func TestSection26_4_2_TeardownSendsEndOfDataAndCloses(t *testing.T) {
	c := start(t, "").setup("")
	c.ask(200, "TEARDOWN")
	if got, err := io.ReadAll(c.data); err != nil || !bytes.Equal(got, endOfData) {
		t.Errorf("got % x, %v", got, err)
	}
}

func TestSection26_4_2_2_AnOriginalCannotEndTheChannel(t *testing.T) {
	n := start(t, "")
	last := message(1, 10)
	last.Flags |= tmns.FlagEndOfData
	n.feed(last, message(1, 11))
	if got := n.fetch(""); len(got) != 2 || got[0].Flags&tmns.FlagEndOfData != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestSection26_5_1_EachChannelNumbersEachMDIDFromZero(t *testing.T) {
	n := start(t, "")
	n.feed(message(1, 10), message(2, 11), message(1, 12))
	for range 2 {
		expect(t, n.fetch(""), "1#0@10 2#0@11 1#1@12")
	}
}

func TestSection26_4_1_1_FirstUsableTransportIsChosen(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 11)...)
	sink, c := open(t, udp.Config{}), n.dial("")
	port := sink.LocalAddr().Port()
	chosen := c.ask(200, "SETUP", fmt.Sprintf("Transport: RTP/AVP;unicast, TMNS/TMNSP/UDP;unicast;client_port=%d-%d, TMNS/TMNSP/TCP", port, port+1))
	if !strings.HasPrefix(chosen.Get("Transport"), "TMNS/TMNSP/UDP;unicast") {
		t.Errorf("chose %v", chosen)
	}
	c.ask(200, "PLAY")
	got := receive(t, sink, 3)
	if expect(t, got, "1#0@10 1#1@11 0#0@0"); got[2].Flags != tmns.FlagEndOfData {
		t.Errorf("the last has flags %v", got[2].Flags)
	}
}

func TestSection26_4_1_4_DataGoesToTheDestinationInTheURI(t *testing.T) {
	n := start(t, `destinations = ["127.0.0.2", "239.26.9.0/24"]`)
	n.feed(series(1, 10)...)
	l, _ := listenTCP(t, "127.0.0.2")
	c := n.dial("&1/" + l.Addr().String() + "/")
	c.ask(200, "SETUP", "Transport: TMNS/TMNSP/TCP;unicast")
	c.accept(l).ask(200, "PLAY")
	expect(t, c.rest(), "1#0@10")

	sink := open(t, udp.Config{Groups: []netip.Addr{netip.MustParseAddr("239.26.9.1")}})
	c = n.dial("")
	c.ask(200, "SETUP", fmt.Sprint("Transport: TMNS/TMNSP/UDP;multicast;destination=239.26.9.1;ttl=3;client_port=", sink.LocalAddr().Port()))
	c.ask(200, "PLAY")
	expect(t, receive(t, sink, 1), "1#0@10")
}

func TestDataGoesOnlyToTheRequesterUnlessAllowed(t *testing.T) {
	n := start(t, "")
	other, transport := listenTCP(t, "127.0.0.2")
	n.refuse(403, "&1/"+other.Addr().String()+"/")
	n.dial("").ask(403, "SETUP", transport+";destination=127.0.0.2")
	n.dial("").ask(403, "SETUP", fmt.Sprint("Transport: TMNS/TMNSP/UDP;multicast;destination=239.26.9.1;client_port=", n.port))
	other.SetDeadline(time.Now().Add(50 * time.Millisecond))
	if _, err := other.Accept(); err == nil {
		t.Error("the source connected to the other address")
	}
}

func heapInUse() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestStalledSinksCostBoundedMemoryAndDelayNobody(t *testing.T) {
	const first, total, sinks = 5000, 30000, 8
	n := newNode(t, nil).up(recorder)
	n.bulk(0, first, 1000) // which fills the ring
	before := heapInUse()
	var stalled *client
	for range sinks {
		stalled = n.play("", "Range: ptp-clock=start-")
	}
	live := n.play("", "Range: ptp-clock=now-")
	live.take(1)
	for i := first; i < total; i += 1000 {
		n.bulk(i, i+1000, 1000)
		live.take(1000)
	}
	if each := (heapInUse() - before) / sinks; each > 512<<10 {
		t.Errorf("each stalled sink holds %d bytes", each)
	}
	if last := stalled.take(total)[total-1]; last.Sequence != total-1 {
		t.Errorf("the sink that woke up lost data: its last is number %d", last.Sequence)
	}
}

func TestASinkThatFallsOutOfMemorySeesAGap(t *testing.T) {
	t.Parallel()
	n := newNode(t, nil).up(`mdl = "bench.xml"; rtsp = "127.0.0.1:0"; buffer = "256KiB"`)
	n.bulk(0, 1, 1000)
	c := n.play("", "Range: ptp-clock=start-")
	c.take(1)
	c.ask(200, "PAUSE")
	n.bulk(1, 2000, 1000)
	c.ask(200, "PLAY")
	var tracker tmns.Tracker
	tracker.Observe(0, second(1))
	for m := (tmns.Message{}); m.Time < second(1)+1999e6; tracker.Observe(m.Sequence, m.Time) {
		m = c.take(1)[0]
	}
	if tracker.Lost == 0 || n.status().Problems["rtsp_data_missing"] == 0 {
		t.Errorf("%+v, %v", tracker.Counts, n.status().Problems)
	}
}

func TestReceivingRecordingAndServingDoNotAllocate(t *testing.T) {
	n := newNode(t, nil).up(recorder + `buffer = "256KiB"`)
	for _, list := range []string{"&1/", "&1@10>99/", "&1@10#1>99<20/"} {
		c, m := n.play(list, "Range: ptp-clock=now-"), message(1, 10, pkg(10, 0, "fa111234"))
		if n.log.Head() > 0 {
			c.take(1)
		}
		to, wire, in := n.Message(1).Destination(), make([]byte, 0, 64), make([]byte, m.Len())
		m.Time += tmns.Time(n.log.Head())
		allocs := testing.AllocsPerRun(500, func() {
			m.Sequence, m.Time = m.Sequence+1, m.Time+1
			wire, _ = m.Append(wire[:0])
			n.out.Write(wire[:10], to)
			n.out.Write(wire, to)
			if _, err := io.ReadFull(c.data, in); err != nil {
				t.Fatal(err)
			}
		})
		if c.ask(200, "TEARDOWN"); allocs != 0 {
			t.Errorf("%s: %v allocations a message", list, allocs)
		}
	}
}
