package irig168

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/pvl"
)

var tracking = Subscription{User: "range-b", Mission: "SHOT", DataType: DataTSPI, Format: Format3DOFHigh}

func (s *sim) samples() (got []Sample) {
	for _, e := range s.events {
		if e.Kind == EventData {
			got = append(got, e.Sample)
		}
	}
	return got
}

func TestSamplesKeepTheirTimeAcrossTheWrap(t *testing.T) {
	slow := Timers{T3: 24 * time.Hour}
	s := newSim(ServerConfig{Timers: slow}, ClientConfig{Subscription: tracking, Timers: slow})
	s.verdict.Frame, s.verdict.Classification = geo.ENU(geo.Geodetic{Lat: 33, Lon: -106}), Secret
	var want []Sample
	for _, d := range []time.Duration{6 * sec, rTimeSpan - time.Hour, rTimeSpan - ms, rTimeSpan + ms, 2*rTimeSpan + sec} {
		sample := Sample{epoch.Add(d - 2*time.Hour), geo.Vector{X: 0.1}, geo.Vector{Z: 2}, ModeRealTime, 9}
		want = append(want, sample)
		s.at(d, func() { s.server.PublishSample(s.now, "SHOT", "", sample) })
	}
	s.run(2*rTimeSpan + time.Minute)
	got := s.samples()
	for i := range want {
		if len(got) != len(want) || got[i] != want[i] {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
	last := s.events[len(s.events)-1]
	if last.Terms.Frame != s.verdict.Frame || last.Header.Classification != Secret || !last.Time.Equal(epoch.Add(2*rTimeSpan+sec)) {
		t.Errorf("last event %+v, terms %+v", last, last.Terms)
	}
}

func TestASecretThatPVLCannotQuoteIsRefusedAndNotShown(t *testing.T) {
	_, err := NewClient(ClientConfig{Subscription: checkout, Authentication: `hunter'2"`})
	if !errors.Is(err, pvl.ErrQuotes) || strings.Contains(err.Error(), "hunter") {
		t.Error(err)
	}
}

func TestAnAcceptWithNoFrameEndsTheSession(t *testing.T) {
	var sent PDU
	var result *Result
	c, _ := NewClient(ClientConfig{Subscription: tracking, Send: func(b []byte) { sent.Decode(b) }, Notify: func(e *Event) { result = e.Result }})
	c.Start(epoch)
	accept, _ := (&PDU{Header: Header{Type: TypeAccept, Session: 7}, Reference: when, TSPIReference: when}).Append(nil)
	c.Receive(epoch, accept)
	if sent.Type != TypeClientTerminate || sent.Session != 7 {
		t.Errorf("sent %+v", sent.Header)
	}
	for now := epoch; !now.IsZero(); now = c.Tick(now) {
	}
	if result.Ending != EndedBadAccept || !strings.Contains(result.Err.Error(), "RTOrigin") {
		t.Errorf("result %+v", result)
	}
}

func TestCrossedTerminatesEndBothSides(t *testing.T) {
	s := standard()
	s.missionEndsAt(sec)
	s.userStopsAt(sec)
	s.run(time.Minute)
	if !s.result.HasPeer || len(s.ended) != 1 || !s.ended[0].HasPeer || s.result.Lost+s.ended[0].Lost != 0 {
		t.Errorf("client %+v, server %+v", s.result, s.ended)
	}
}

func FuzzEntities(f *testing.F) {
	for _, c := range pduCases {
		f.Add(c.wire, c.wire)
	}
	f.Fuzz(func(t *testing.T, early, late []byte) {
		s := newSim(ServerConfig{ReportInterval: sec}, ClientConfig{Subscription: tracking, MaxSilences: 1})
		s.lose(1, TypeSubscribe)
		s.server.lastID = 0x21 // the seeds' session comes next
		for d, b := range map[time.Duration][]byte{ms: early, 7 * sec: late} {
			s.at(d, func() { s.client.Receive(s.now, b); s.server.Receive(s.now, clientAddr, b) })
		}
		s.missionEndsAt(time.Minute)
		s.run(time.Hour)
		if s.result == nil || len(s.server.all) > 0 {
			t.Fatal("the session did not end")
		}
	})
}
