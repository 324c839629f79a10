package irig168

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

func TestOneSourceServesAllFourFormats(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'push'; origin = [33, -106, 1200]; classification = 'secret'")+everyone)
	var peers []*peer
	for f := irig168.Format3DOFLow; f <= irig168.Format6DOFHigh; f++ {
		request := ask("M", irig168.DataTSPI)
		request.Format = f
		peers = append(peers, r.subscribe(request))
	}
	r.awaitStreaming(4)
	m := r.mission("M")
	sent := irig168.Sample{Time: time.Now().Add(-time.Minute), Position: geo.Vector{X: 0.1}, Velocity: geo.Vector{Y: 2}, Mode: irig168.ModeRealTime, Quality: 9}
	must(t, m.PushSample("", sent))
	for i, p := range peers {
		e, want := p.next(irig168.EventData), sent
		if want.Time = sent.Time.UTC().Truncate(time.Millisecond); i%2 == 0 {
			want.Position.X = float64(float32(0.1))
		}
		if e.Sample != want || len(e.Data) != []int{32, 44}[i%2] || e.Header.Classification != m.Classification() ||
			e.Terms.Frame != geo.ENU(geo.Geodetic{Lat: 33, Lon: -106, Height: 1200}) {
			t.Errorf("format %d: %+v, want %+v", i+1, e, want)
		}
	}
}

func TestASubscriberPicksOneOfManyTracks(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'push'; many_tracks = true")+everyone)
	request := ask("M", irig168.DataTSPI)
	request.Track = `Bjørn "2"`
	p, m := r.subscribe(request), r.mission("M")
	r.awaitStreaming(1)
	must(t, m.PushSample("other", irig168.Sample{Time: time.Now(), Quality: 1}))
	must(t, m.PushSample(request.Track, irig168.Sample{Time: time.Now(), Quality: 2}))
	if e := p.next(irig168.EventData); e.Sample.Quality != 2 {
		t.Errorf("%+v", e.Sample)
	}
	for i := range maxTracks + 10 {
		must(t, m.PushSample(fmt.Sprint(i), irig168.Sample{Time: time.Now()}))
	}
	if n := len(r.status().Missions[0].Tracks); n != maxTracks {
		t.Errorf("%d tracks remembered", n)
	}
}

func TestKeepAlivesCarryTheTrueReason(t *testing.T) {
	r := start(t, quick+mission("M", "source = 'push'; type = 'telemetry'")+everyone)
	p, m := r.subscribe(ask("M", irig168.DataTelemetry)), r.mission("M")
	if got := p.next(irig168.EventKeepAlive).NoData; got != irig168.NoDataNotStarted {
		t.Errorf("before any data: %s", got)
	}
	eventually(t, "late just after data", func() bool {
		must(t, m.PushData([]byte("x")))
		p.next(irig168.EventData)
		return p.next(irig168.EventKeepAlive).NoData == irig168.NoDataLate
	})
	p.awaitReason(irig168.NoDataPaused)
	must(t, m.SetState(MissionFaulty))
	p.awaitReason(irig168.NoDataMalfunction)
	must(t, m.SetState(MissionComplete))
	if got := p.next(irig168.EventEnded).Result; got.Reason != irig168.TerminateMissionComplete || got.Peer.Sent.Total != got.Own.Received.Total {
		t.Errorf("%+v", got)
	}
}

func TestPushesThatCannotBeSentSayWhy(t *testing.T) {
	r := start(t, quick+mission("T", "source = 'push'")+mission("MANY", "source = 'push'; many_tracks = true")+
		mission("V", "source = 'push'; type = 'voice'")+mission("FOX", "source = 'test-pattern'"))
	good, one, voice := irig168.Sample{Time: time.Now()}, r.mission("T"), r.mission("V")
	want := func(got, want error) {
		t.Helper()
		if got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	want(r.mission("FOX").PushData(nil), ErrNotPushed)
	want(one.PushData(nil), ErrDataType)
	want(voice.PushSample("", good), ErrDataType)
	want(one.PushSample("red", good), ErrTrack)
	want(r.mission("MANY").PushSample("", good), ErrTrack)
	want(one.PushSample("", irig168.Sample{Time: good.Time, Position: geo.Vector{X: math.Inf(1)}}), irig168.ErrSampleValue)
	want(voice.PushData(make([]byte, irig168.MaxPayload+1)), irig168.ErrTooLarge)
	must(t, voice.SetState(MissionPaused))
	want(voice.PushData(nil), ErrNotRunning)
	r.stop()
	want(one.PushSample("", good), ErrNotServing)
	r.up()
	want(one.PushSample("", good), nil)
}

func TestServingDoesNotAllocate(t *testing.T) {
	r := start(t, strings.Replace(quick, "40ms", "1h", 1)+mission("M", "source = 'push'; many_tracks = true")+everyone)
	request := ask("M", irig168.DataTSPI)
	request.Track = "red"
	conn, m := r.mute(request), r.mission("M")
	r.awaitStreaming(1)
	wrong, _ := (&irig168.PDU{Header: irig168.Header{Type: irig168.TypeSubscribe}, Data: []byte("UserID=b Authentication=no")}).Append(nil)
	conn.SetDeadline(time.Now().Add(patience))
	buf := make([]byte, 512)
	if n := testing.AllocsPerRun(50, func() {
		m.PushSample("red", irig168.Sample{Time: time.Now()})
		conn.Write(wrong[:5])
		conn.Write(wrong)
		for buf[0] = 0; irig168.Type(buf[0]) != irig168.TypeReject; {
			if _, err := conn.Read(buf); err != nil {
				t.Fatal(err)
			}
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
	conn.Close()
}
