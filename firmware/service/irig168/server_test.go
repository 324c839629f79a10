package irig168

import (
	"net"
	"runtime"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

var pushed = quick + mission("M", "source = 'push'; type = 'telemetry'") + everyone

func TestStoppingTerminatesEverySession(t *testing.T) {
	r := start(t, pushed)
	p := r.subscribe(ask("M", irig168.DataTelemetry))
	p.next(irig168.EventAccepted)
	r.stop()
	if got := p.next(irig168.EventEnded).Result; got.Reason != irig168.TerminateServerUser || !got.HasPeer {
		t.Errorf("%+v", got)
	}
}

func TestAClientWhosePortClosedLosesItsSession(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux reports closed ports")
	}
	r := start(t, pushed)
	conn := r.mute(ask("M", irig168.DataTelemetry))
	r.awaitStreaming(1)
	conn.Close()
	r.awaitStreaming(0)
	if got := r.status().Ended[0].Ending; got != "client unreachable" {
		t.Error(got)
	}
}

func TestMuteClientsCannotKeepANewOneOut(t *testing.T) {
	r := start(t, pushed)
	live := r.subscribe(ask("M", irig168.DataTelemetry))
	eventually(t, "the live client reports", func() bool {
		all := r.status().Sessions
		return len(all) == 1 && all[0].Received.Total > 1
	})
	var mutes []net.Conn
	for n := 2; n <= irig168.MaxSessions; n++ {
		if mutes = append(mutes, r.mute(ask("M", irig168.DataTelemetry))); n%15 == 0 {
			r.awaitStreaming(n)
		}
	}
	late := r.subscribe(ask("M", irig168.DataTelemetry))
	late.next(irig168.EventKeepAlive)
	must(t, r.mission("M").PushData([]byte("x")))
	live.next(irig168.EventData)
	late.next(irig168.EventData)
	if ended := r.status().Ended; len(ended) != 1 || ended[0].Ending != "ID reclaimed" {
		t.Errorf("%+v", ended)
	}
	for _, conn := range mutes {
		conn.Close()
	}
}

func TestPDUsThatCannotBeSentAreCountedAndReported(t *testing.T) {
	r := start(t, pushed)
	r.subscribe(ask("M", irig168.DataTelemetry))
	r.awaitStreaming(1)
	if c := r.check("delivery"); c.Verdict != diag.Pass {
		t.Errorf("%+v", c)
	}
	r.mu.Lock()
	x := r.server.engine.Sessions()[0]
	r.server.Send(x.ID, x.Client, make([]byte, 1<<16)) // which the kernel refuses
	r.server.flush(time.Now())
	r.mu.Unlock()
	if c := r.check("delivery"); c.Verdict != diag.Warn || r.status().Sessions[0].Unsent != 1 {
		t.Errorf("%+v", c)
	}
}
