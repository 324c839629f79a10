package irig168

import (
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

func TestPatternRunsOnlyForSubscribers(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'test-pattern'; period = '5ms'")+everyone)
	p := r.subscribe(ask("M", irig168.DataTestPattern))
	for range 3 {
		if e := p.next(irig168.EventData); string(e.Data) != irig168.FoxPattern {
			t.Fatalf("%q", e.Data)
		}
	}
	o, server := p.leave(), r.status().Ended[0]
	if !o.HasPeer || o.Lost != 0 || server.Peer.Sent.Total != o.Own.Sent.Total || server.Sent.Total != o.Own.Received.Total {
		t.Errorf("client %+v, server %+v", o, server)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if next := r.missions[0].player.play(r.missions[0], time.Now()); !next.IsZero() {
		t.Errorf("with no subscriber it wakes at %v", next)
	}
}

// follow reads points of shortTrack, which are 50 ms and one metre apart.
func follow(t *testing.T, p *peer, points int) {
	t.Helper()
	var first time.Time
	for i := range points {
		e := p.next(irig168.EventData)
		if i == 0 {
			first = e.Sample.Time
		}
		off := e.Sample.Time.Sub(first) - time.Duration(i)*50*time.Millisecond
		if e.Sample.Position.X != float64(i%3) || e.Sample.Velocity.X != 20 || off.Abs() > 20*time.Millisecond || e.Sample.Time.Sub(e.Time) > 20*time.Millisecond {
			t.Fatalf("point %d: %+v, sent at %v, off by %v", i, e.Sample, e.Time, off)
		}
	}
}

func TestEachSubscriberInTurnGetsTheWholeReplay(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'track'; file = 'track.csv'")+everyone)
	for range 2 {
		p := r.subscribe(ask("M", irig168.DataTSPI))
		follow(t, p, 3)
		if got := p.next(irig168.EventEnded).Result; got.Reason != irig168.TerminateMissionComplete {
			t.Fatalf("%+v", got)
		}
	}
}

func TestALoopKeepsItsPace(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'track'; file = 'track.csv'; loop = true")+everyone)
	follow(t, r.subscribe(ask("M", irig168.DataTSPI)), 8)
}

func TestAReplayCanWaitForTheCommand(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'track'; file = 'track.csv'; start = 'command'")+everyone)
	p := r.subscribe(ask("M", irig168.DataTSPI))
	p.awaitReason(irig168.NoDataNotStarted)
	must(t, r.setState(StateParams{Mission: "M", State: MissionRunning}))
	follow(t, p, 3)
	p.next(irig168.EventEnded)
	if got := r.status().Missions[0].State; got != MissionComplete {
		t.Errorf("state %s", got)
	}
}

func TestAReplayFromBootNeedsNoSubscriber(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'track'; file = 'track.csv'; start = 'boot'"))
	eventually(t, "the replay ends", func() bool {
		m := r.status().Missions[0]
		return m.State == MissionComplete && m.Published == 3
	})
}

func TestASubscriberStillInT2WaitsForTheNextReplay(t *testing.T) {
	r := start(t, strings.Replace(quick, `t2 = "10ms"`, `t2 = "1h"`, 1)+mission("M", "source = 'track'; file = 'track.csv'")+everyone)
	r.subscribe(ask("M", irig168.DataTSPI)).next(irig168.EventAccepted)
	m := r.mission("M")
	r.mu.Lock()
	m.streaming = true // for an earlier subscriber
	r.server.wake()
	r.mu.Unlock()
	eventually(t, "the replay ends", func() bool { return r.status().Missions[0].Published == 3 })
	if got := r.status().Sessions; len(got) != 1 || got[0].State != "holding" {
		t.Errorf("sessions %+v", got)
	}
}
