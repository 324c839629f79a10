package irig168

import (
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
)

// A bench is a server whose clients are played by hand.
type bench struct {
	recorder
	*Server
	now  time.Time
	sent []PDU
}

func newBench(cfg ServerConfig) *bench {
	b := &bench{now: epoch}
	b.verdict.Accept = true
	b.recorder.send = func(_ netip.AddrPort, pdu []byte) {
		var p PDU
		p.Decode(slices.Clone(pdu))
		b.sent = append(b.sent, p)
	}
	b.Server = NewServer(cfg, &b.recorder)
	return b
}

func port(n int) netip.AddrPort { return netip.AddrPortFrom(clientAddr.Addr(), uint16(n)) }

func encode(p PDU) []byte {
	b, _ := p.Append(nil)
	return b
}

func subscribePDU(parameters string) []byte {
	return encode(PDU{Header: Header{Type: TypeSubscribe}, DataType: DataTSPI, Format: Format3DOFLow, Data: []byte(parameters)})
}

// ask returns the answer to a Subscribe.
func (b *bench) ask(from int, parameters string) PDU {
	b.Receive(b.now, port(from), subscribePDU(parameters))
	return b.sent[len(b.sent)-1]
}

func (b *bench) wait(d time.Duration) {
	b.now = b.now.Add(d)
	b.Tick(b.now)
}

func TestASessionObeysOnlyItsOwnAddress(t *testing.T) {
	b := newBench(ServerConfig{})
	stop := encode(PDU{Header: Header{Type: TypeClientTerminate, Session: b.ask(1, "").Session}})
	b.Receive(b.now, port(2), stop)
	if _, strays := b.Ignored(); len(b.Sessions()) != 1 || len(b.sent) != 1 || strays != 1 {
		t.Fatalf("a stranger was obeyed: %+v", b.sent)
	}
	if b.Receive(b.now, port(1), stop); len(b.Sessions()) != 0 {
		t.Error("the client was not obeyed")
	}
}

func TestASubscriberGetsOnlyItsTrack(t *testing.T) {
	b := newBench(ServerConfig{})
	b.ask(1, "MissionID=M TrackID=red")
	blue := b.ask(1, "MissionID=M TrackID=blue")
	b.ask(1, "MissionID=N TrackID=blue")
	b.wait(5 * sec)
	n, err := b.PublishSample(b.now, "M", "blue", Sample{Time: b.now})
	if last := b.sent[len(b.sent)-1]; n != 1 || err != nil || last.Session != blue.Session || len(last.Data) != tspiLowSize {
		t.Errorf("%d sessions, %v, %+v", n, err, last)
	}
}

func TestUnreadableSubscribesAreRejectedWithoutTheirSecret(t *testing.T) {
	b := newBench(ServerConfig{})
	for _, parameters := range []string{"Authentication='hunter2", "Authentication=hunter2 UserID=" + strings.Repeat("u", 256)} {
		if p := b.ask(1, parameters); p.Type != TypeReject || !strings.Contains(string(p.Data), "Detail") || strings.Contains(string(p.Data), "hunter") {
			t.Errorf("%s %q", p.Type, p.Data)
		}
	}
}

func TestRejectsAreRateLimited(t *testing.T) {
	b := newBench(ServerConfig{})
	b.verdict = Verdict{}
	for range 1000 {
		b.ask(1, "")
	}
	b.wait(rejectSpacing)
	if b.ask(1, ""); len(b.sent) != rejectBurst+1 {
		t.Errorf("%d rejects", len(b.sent))
	}
}

func TestVanishedClientsCannotUseUpTheIDs(t *testing.T) {
	b := newBench(ServerConfig{ReportInterval: 10 * sec})
	modest := b.ask(1, "UserID=modest").Session
	reporting := b.ask(2, "UserID=leaky").Session
	b.Receive(b.now, port(2), encode(PDU{Header: Header{Type: TypeClientStatistics, Sequence: 1, Session: reporting}, Data: []byte(interimMark)}))
	for n := 3; n <= MaxSessions; n++ {
		b.wait(ms)
		b.ask(n, "UserID=leaky")
	}
	if p := b.ask(999, "UserID=new"); p.Type != TypeReject || p.Reject != RejectUnknown {
		t.Fatalf("with every client just heard: %s", p.Type)
	}
	b.wait(5 * sec)
	if p := b.ask(999, "UserID=new"); p.Type != TypeAccept || p.Session != 3 || b.sent[len(b.sent)-2].Type != TypeServerTerminate {
		t.Fatalf("got %+v", p.Header)
	}
	if x := b.ended[0]; len(b.ended) != 1 || x.Ending != EndedReclaimed || x.ID == modest || x.ID == reporting {
		t.Errorf("ended %+v", b.ended)
	}
}

func TestAClientThatStopsReportingIsTerminated(t *testing.T) {
	s := newSim(ServerConfig{ReportInterval: 10 * sec}, ClientConfig{Subscription: checkout})
	s.at(301*sec, func() { s.lose(999, TypeClientStatistics) })
	if s.run(359 * sec); len(s.ended) > 0 || s.result != nil {
		t.Fatal("ended early")
	}
	if s.run(366 * sec); len(s.ended) != 1 || s.ended[0].Ending != EndedSilent {
		t.Errorf("ended %+v", s.ended)
	}
}

func TestAnInterimReportDoesNotAnswerATerminate(t *testing.T) {
	s := newSim(ServerConfig{ReportInterval: 10 * sec}, ClientConfig{Subscription: checkout})
	s.lose(1, TypeServerTerminate)
	s.missionEndsAt(9500 * ms)
	if s.run(time.Minute); s.result == nil || s.result.Reason != TerminateMissionComplete {
		t.Errorf("result %+v", s.result)
	}
}

func TestBadSamplesAreRefused(t *testing.T) {
	b := newBench(ServerConfig{})
	for want, sample := range map[error]Sample{
		ErrSampleValue: {Time: epoch, Velocity: geo.Vector{X: math.NaN()}},
		ErrSampleTime:  {},
	} {
		if _, err := b.PublishSample(epoch, "M", "", sample); err != want {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestSettingTheClockEndsATSPISession(t *testing.T) {
	b := newBench(ServerConfig{})
	b.ask(1, "MissionID=M")
	b.wait(5 * sec)
	b.all[0].tspiRef = time.Unix(0, 0) // as if it began before the board knew the date
	if n, _ := b.PublishSample(b.now, "M", "", Sample{Time: b.now}); n != 0 || b.Sessions()[0].Ending != EndedClockSet {
		t.Errorf("sent to %d: %+v", n, b.Sessions())
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	now, samples := epoch, 0
	host := &recorder{verdict: Verdict{Accept: true}}
	server := NewServer(ServerConfig{}, host)
	var toServer []byte
	client, _ := NewClient(ClientConfig{Subscription: tracking, Send: func(b []byte) { toServer = b }, Notify: func(*Event) { samples++ }})
	host.send = func(_ netip.AddrPort, b []byte) { client.Receive(now, b) }
	client.Start(now)
	server.Receive(now, clientAddr, toServer)
	now = now.Add(5 * sec)
	host.verdict = Verdict{Reason: RejectUserUnknown, Detail: "no"}
	bad := [][]byte{nil, toServer[:20], toServer, subscribePDU("a=("), pduCases[3].wire}
	if n := testing.AllocsPerRun(100, func() {
		now = now.Add(100 * ms)
		server.Tick(now)
		server.PublishSample(now, "SHOT", "", Sample{Time: now})
		client.Tick(now)
		for _, b := range bad {
			server.Receive(now, port(9), b)
			client.Receive(now, b)
		}
	}); n != 0 || samples < 100 {
		t.Errorf("%v allocations, %d samples", n, samples)
	}
}
