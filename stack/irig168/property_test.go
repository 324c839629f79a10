package irig168

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// A hostileLink loses, repeats and reorders PDUs, and is dead for a while.
func hostileLink(t *rapid.T, s *sim) {
	r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	loss, repeat := rapid.IntRange(0, 60).Draw(t, "loss %"), rapid.IntRange(0, 30).Draw(t, "repeat %")
	jitter := rapid.SampledFrom([]int{1, 5, 80, 900, 2500}).Draw(t, "jitter ms")
	outageFrom, outage := millis(t, "outage from", 20000), millis(t, "outage", 6000)
	s.fate = func(*PDU) (copies []time.Duration) {
		if since := s.now.Sub(epoch) - outageFrom; since >= 0 && since < outage || r.IntN(100) < loss {
			return nil
		}
		for len(copies) == 0 || r.IntN(100) < repeat {
			copies = append(copies, time.Duration(r.IntN(jitter))*ms)
		}
		return copies
	}
}

func millis(t *rapid.T, label string, limit int) time.Duration {
	return time.Duration(rapid.IntRange(0, limit).Draw(t, label+" ms")) * ms
}

func TestBothSidesEndWithConsistentCounts(t *testing.T) {
	exchanged := 0
	rapid.Check(t, func(t *rapid.T) {
		reports := rapid.SampledFrom([]time.Duration{0, sec}).Draw(t, "report interval")
		s := newSim(ServerConfig{ReportInterval: reports}, ClientConfig{Subscription: checkout, MaxSilences: 2})
		s.quiet = true
		hostileLink(t, s)
		period := rapid.SampledFrom([]time.Duration{4 * ms, 10 * ms, 700 * ms}).Draw(t, "period")
		for d := time.Duration(0); d < 25*sec; d += period {
			s.at(d, func() {
				s.server.Publish(s.now, "CHECKOUT", DataTestPattern, binary.BigEndian.AppendUint64(nil, uint64(d)))
			})
		}
		if rapid.Bool().Draw(t, "user stops") {
			s.userStopsAt(25*sec - millis(t, "stop early", 25000))
		}
		s.missionEndsAt(25*sec - millis(t, "end early", 25000))
		s.missionEndsAt(time.Minute) // for a session that a straggling Subscribe opened later
		s.run(time.Hour)

		if s.result == nil || !s.client.Tick(s.now).IsZero() || len(s.server.all) > 0 {
			t.Fatalf("not ended: client %v, server %+v", s.result, s.server.Sessions())
		}
		checkDeliveries(t, s.events)
		client := s.client.Account()
		checkAccount(t, "client", s.result.Account)
		for _, x := range s.ended {
			checkAccount(t, "server", x.Account)
			if x.ID != s.client.id || !x.HasPeer || !client.HasPeer {
				continue
			}
			exchanged++
			if x.Peer.Sent.Total > client.Own.Sent.Total || x.Peer.Received.Total > x.Own.Sent.Total ||
				client.Peer.Received.Total > client.Own.Sent.Total || x.Own.Sent.FirstTime != client.Peer.Sent.FirstTime {
				t.Fatalf("the sides disagree:\nclient %+v\nserver %+v", client, x.Account)
			}
		}
	})
	if exchanged < 30 {
		t.Errorf("only %d runs exchanged statistics", exchanged)
	}
}

// checkDeliveries wants data in order and once only, and one end, which comes last.
func checkDeliveries(t *rapid.T, events []Event) {
	var last uint64
	for i, e := range events {
		if (e.Kind == EventEnded) != (i == len(events)-1) {
			t.Fatalf("event %d of %d has kind %d", i+1, len(events), e.Kind)
		}
		if e.Kind == EventData {
			n := binary.BigEndian.Uint64(e.Data)
			if n <= last {
				t.Fatalf("delivered %d after %d", n, last)
			}
			last = n
		}
	}
}

func checkAccount(t *rapid.T, side string, a Account) {
	if a.HasPeer && uint64(a.Peer.Sent.Total) != uint64(a.Own.Received.Total)+a.Lost {
		t.Fatalf("%s: peer sent %d, but %d received and %d lost", side, a.Peer.Sent.Total, a.Own.Received.Total, a.Lost)
	}
}

// The oracle is the true order of the PDUs, which the receiver never sees.
func TestExactlyThePDUsNewerThanAllBeforeAreAdmitted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		perMillisecond := rapid.IntRange(1, 100).Draw(t, "PDUs a millisecond")
		var s sequencer
		newest := -1
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 5000), 1, 200).Draw(t, "arrivals") {
			skipped, ok := s.admit(uint8(n), time.Duration(n/perMillisecond)*ms)
			if ok != (n > newest) || ok && newest >= 0 && uint8(skipped) != uint8(n-newest-1) {
				t.Fatalf("PDU %d after %d: admitted %v, skipped %d", n, newest, ok, skipped)
			}
			newest = max(newest, n)
		}
	})
}
