package tmns

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

func TestSection26_4_1_FiveMethodsAndTheHeadersOfTable26_1(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 11)...)
	c := n.dial("&1/")
	public := c.ask(200, "OPTIONS").Get("Public")
	for _, method := range []string{"OPTIONS", "SETUP", "PLAY", "PAUSE", "TEARDOWN"} {
		if !strings.Contains(public, method) {
			t.Errorf("Public %q lacks %s", public, method)
		}
	}
	l, transport := listenTCP(t, "127.0.0.1")
	fields := c.ask(200, "SETUP", transport)
	want := fmt.Sprint("TMNS/TMNSP/TCP;unicast;destination=127.0.0.1;client_port=", l.Addr().(*net.TCPAddr).Port)
	if fields.Get("Transport") != want || fields.Get("Session") != c.session+";timeout=60" || len(c.session) < 8 {
		t.Errorf("SETUP: %v", fields)
	}
	c.accept(l)
	if fields = c.ask(200, "PLAY", "Range: ptp-clock=10.5-", "Speed: 100"); fields.Get("Range") != "ptp-clock=10.500000000-" || fields.Get("Session") != c.session {
		t.Errorf("PLAY: %v", fields)
	}
	expect(t, c.take(2), "1#0@10 1#1@11")
	if fields = c.ask(200, "PAUSE"); fields.Get("Session") != c.session {
		t.Errorf("PAUSE: %v", fields)
	}
	if fields = c.ask(200, "TEARDOWN", "Connection: close"); fields.Get("Connection") != "close" || fields.Get("Session") != c.session {
		t.Errorf("TEARDOWN: %v", fields)
	}
	if _, err := c.in.ReadLine(); err != io.EOF {
		t.Errorf("after Connection: close: %v", err)
	}
}

func TestSection26_4_1_ErrorsHaveTheStatusOfRFC2326(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10)...)
	c := n.dial("")
	c.ask(501, "DESCRIBE")
	c.ask(400, "SETUP")
	c.ask(461, "SETUP", "Transport: RTP/AVP;unicast;client_port=4588-4589")
	c.ask(461, "SETUP", "Transport: TMNS/TMNSP/TCP;interleaved=0-1")
	c.ask(461, "SETUP", "Transport: TMNS/TMNSP/TCP;unicast")
	c.ask(551, "OPTIONS", "Require: funky-feature")
	c.ask(454, "PLAY")
	l, transport := listenTCP(t, "127.0.0.1")
	l.Close()
	c.ask(462, "SETUP", transport)
	c.session = "0123456789"
	for _, method := range []string{"PLAY", "PAUSE", "TEARDOWN", "OPTIONS", "SETUP"} {
		c.ask(454, method)
	}
	n.refuse(400, "&1@/")
	n.refuse(414, strings.Repeat("&1", 3000))

	c = n.setup("")
	c.ask(455, "PAUSE")
	c.ask(455, "SETUP", transport)
	c.ask(400, "PLAY", "Speed: 1", "Bandwidth: 1000")
	c.ask(400, "PLAY", "Speed: -1")
	c.ask(457, "PLAY", "Range: ptp-clock=soon-")
	c.ask(501, "PLAY", "Range: npt=0-")
	c.ask(200, "PLAY") // no refusal has spoiled the session
	expect(t, c.rest(), "1#0@10")
	c.ask(455, "PLAY")
	c.ask(200, "TEARDOWN")
	c.ask(454, "PLAY")

	for request, want := range map[string]int{
		"OPTIONS * RTSP/1.0\r\n\r\n":                                                      400,
		"OPTIONS * RTSP/2.0\r\nCSeq: 1\r\n\r\n":                                           505,
		"GET / HTTP/1.1\r\nHost: a\r\n\r\n":                                               400,
		"OPTIONS * RTSP/1.0\r\nCSeq: 1\r\nX: " + strings.Repeat("x", 100000) + "\r\n\r\n": 400,
	} {
		if status, _ := n.dial("").exchange(request); status != want {
			t.Errorf("%.40q: %d, want %d", request, status, want)
		}
	}
}

func TestSection26_4_1_PauseHoldsDataAndPlayGoesOn(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10)...)
	c := n.play("", "Range: ptp-clock=start-")
	expect(t, c.take(1), "1#0@10")
	c.ask(200, "PAUSE")
	n.feed(series(1, 11, 12)...)
	c.silent()
	if state := n.status().RTSP.Sessions[0].State; state != "paused" {
		t.Errorf("status says %s", state)
	}
	c.ask(200, "PLAY")
	expect(t, c.take(2), "1#1@11 1#2@12")
}

func TestANewRangeStartsCleanAfterAPause(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 11)...)
	c := n.play("", "Range: ptp-clock=now-")
	expect(t, c.take(1), "1#0@11")
	c.ask(200, "PAUSE")
	n.feed(series(1, 12)...)
	c.silent()
	c.ask(200, "PLAY", "Range: ptp-clock=10-11")
	expect(t, c.rest(), "1#1@10")
}

func TestANewRangeNeverCutsAMessage(t *testing.T) {
	n := start(t, "")
	n.bulk(0, 8000, 1004)
	c := n.play("")
	eventually(t, "the sink stalls the source", func() bool { return n.status().RTSP.Sessions[0].SentBytes > 100e3 })
	c.ask(200, "PLAY", "Range: ptp-clock=1-1.001")
	got := c.rest()
	for i, m := range got {
		if m.Sequence != uint32(i) {
			t.Fatalf("message %d has number %d", i, m.Sequence)
		}
	}
	if len(got) > 8000 || got[len(got)-1].Time != second(1) {
		t.Errorf("%d messages, the last at %v", len(got), got[len(got)-1].Time)
	}
}

func TestAnyRequestKeepsASessionAlive(t *testing.T) {
	n := start(t, `session_timeout = "3s"`)
	kept, idle := n.play("", "Range: ptp-clock=start-"), n.play("", "Range: ptp-clock=start-")
	for began := time.Now(); time.Since(began) < 4*time.Second; time.Sleep(100 * time.Millisecond) {
		kept.ask(501, "GET_PARAMETER")
	}
	n.feed(series(2, 10)...)
	expect(t, kept.take(1), "2#0@10")
	expect(t, idle.rest(), "")
	if _, err := idle.in.ReadLine(); err != io.EOF {
		t.Errorf("the idle control connection: %v", err)
	}
}

func TestASessionOutlivesItsConnectionButKeepsToItsAddress(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10)...)
	first := n.setup("")
	first.control.Close()
	stranger, second := n.dialWith(&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}, ""), n.dial("")
	stranger.session, second.session = first.session, first.session
	stranger.ask(454, "TEARDOWN")
	second.ask(200, "PLAY")
	expect(t, first.rest(), "1#0@10")
}

func TestSessionsAndConnectionsAreLimited(t *testing.T) {
	n := start(t, "max_sessions = 2")
	a, b := n.setup(""), n.setup("")
	n.refuse(503, "")
	a.ask(200, "TEARDOWN")
	n.setup("")
	b.data.Close() // a session whose sink has left gives way
	_, transport := listenTCP(t, "127.0.0.1")
	eventually(t, "there is room", func() bool {
		status, _ := a.exchange("SETUP " + a.uri + " RTSP/1.0\r\nCSeq: 9\r\n" + transport + "\r\n\r\n")
		return status == 200
	})
	for range 64 - 4 {
		n.dial("").ask(200, "OPTIONS")
	}
	if status, _ := n.dial("").exchange(""); status != 503 {
		t.Errorf("connection 65 got %d", status)
	}
}
