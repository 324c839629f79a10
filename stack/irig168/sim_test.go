package irig168

import (
	"flag"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "168")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

const ms, sec = time.Millisecond, time.Second

var (
	epoch      = time.Date(2026, 12, 18, 13, 45, 30, 0, time.UTC)
	clientAddr = netip.MustParseAddrPort("192.0.2.1:4000")
	checkout   = Subscription{User: "range-b", Mission: "CHECKOUT", DataType: DataTestPattern, Format: FormatFox}
)

// A recorder is a Host that does as it is told and keeps what it sees.
type recorder struct {
	verdict Verdict
	noData  NoDataReason
	send    func(to netip.AddrPort, pdu []byte)
	ended   []Session
	onEnd   func(Session)
}

func (h *recorder) Authorize(*Request) Verdict                   { return h.verdict }
func (h *recorder) Rejected(*Request, Verdict)                   {}
func (h *recorder) Streaming(Session)                            {}
func (h *recorder) Opened(Session)                               {}
func (h *recorder) NoData(time.Time, *Subscription) NoDataReason { return h.noData }
func (h *recorder) Send(_ uint8, to netip.AddrPort, pdu []byte)  { h.send(to, pdu) }

func (h *recorder) Ended(s Session) {
	h.ended = append(h.ended, s)
	if h.onEnd != nil {
		h.onEnd(s)
	}
}

// A sim joins one client to a server, in virtual time, and writes down what passes.
type sim struct {
	recorder
	server *Server
	client *Client
	now    time.Time
	queue  []action

	// fate gives the delay of each copy of a PDU that arrives.
	fate func(p *PDU) []time.Duration

	quiet  bool // keep no transcript
	lines  []string
	events []Event
	result *Result
}

type action struct {
	at time.Time
	do func()
}

func newSim(server ServerConfig, client ClientConfig) *sim {
	s := &sim{now: epoch, fate: func(*PDU) []time.Duration { return []time.Duration{0} }}
	s.verdict.Accept = true
	s.send = func(_ netip.AddrPort, b []byte) {
		s.carry("client <-- server", b, func(b []byte) { s.client.Receive(s.now, b) })
	}
	s.onEnd = func(x Session) { s.log("server: %s%s", x.Ending, counts(x.Account)) }
	client.Send = func(b []byte) {
		s.carry("client --> server", b, func(b []byte) { s.server.Receive(s.now, clientAddr, b) })
	}
	client.Notify = s.notify
	s.server = NewServer(server, &s.recorder)
	var err error
	if s.client, err = NewClient(client); err != nil {
		panic(err)
	}
	s.at(0, func() { s.client.Start(s.now) })
	return s
}

func (s *sim) at(d time.Duration, do func()) {
	a := action{epoch.Add(d), do}
	i := len(s.queue)
	for i > 0 && s.queue[i-1].at.After(a.at) {
		i--
	}
	s.queue = slices.Insert(s.queue, i, a)
}

func (s *sim) carry(arrow string, b []byte, deliver func([]byte)) {
	b = slices.Clone(b)
	var p PDU
	if err := p.Decode(b); err != nil {
		panic(err)
	}
	delays, note := s.fate(&p), ""
	if p.Type == TypeKeepAlive {
		note = " (" + p.NoData.String() + ")"
	}
	if len(delays) == 0 {
		note += " LOST"
	} else if delays[0] > 0 {
		note += " DELAYED"
	}
	s.log("%s %s #%d%s", arrow, p.Type, p.Sequence, note)
	for _, d := range delays {
		s.at(s.now.Sub(epoch)+d, func() { deliver(b) })
	}
}

func (s *sim) notify(e *Event) {
	s.events = append(s.events, *e)
	switch e.Kind {
	case EventData:
		s.log("client: delivers #%d, %d lost", e.Header.Sequence, e.Lost)
	case EventSilence:
		s.log("client: nothing for %s", e.Silence)
	case EventEnded:
		s.result = e.Result
		if s.result.Ending == EndedRejected {
			s.log("client: rejected: %s", s.result.Reject)
		} else {
			s.log("client: %s%s", s.result.Ending, counts(s.result.Account))
		}
	}
}

func counts(a Account) string {
	text := fmt.Sprintf("; sent %d, received %d, lost %d", a.Own.Sent.Total, a.Own.Received.Total, a.Lost)
	if a.Discarded > 0 {
		text += fmt.Sprintf(", discarded %d", a.Discarded)
	}
	if !a.HasPeer {
		return text + "; no statistics from the peer"
	}
	return text + fmt.Sprintf("; peer sent %d, received %d", a.Peer.Sent.Total, a.Peer.Received.Total)
}

func (s *sim) log(format string, args ...any) {
	if s.quiet {
		return
	}
	s.lines = append(s.lines, fmt.Sprintf("%04.1f ", s.now.Sub(epoch).Seconds())+fmt.Sprintf(format, args...))
}

// run goes on until nothing is left to happen, or until limit.
func (s *sim) run(limit time.Duration) {
	for {
		for len(s.queue) > 0 && !s.queue[0].at.After(s.now) {
			a := s.queue[0]
			s.queue = s.queue[1:]
			a.do()
		}
		next := sooner(s.server.Tick(s.now), s.client.Tick(s.now))
		if len(s.queue) > 0 {
			next = sooner(next, s.queue[0].at)
		}
		if next.IsZero() || next.Sub(epoch) > limit {
			return
		}
		s.now = next
	}
}

// lose loses the first n PDUs of each type named.
func (s *sim) lose(n int, types ...Type) {
	seen := map[Type]int{}
	s.fate = func(p *PDU) []time.Duration {
		if seen[p.Type]++; seen[p.Type] <= n && slices.Contains(types, p.Type) {
			return nil
		}
		return []time.Duration{0}
	}
}

func (s *sim) dataAt(times ...time.Duration) {
	for _, d := range times {
		s.at(d, func() { s.server.Publish(s.now, "CHECKOUT", DataTestPattern, []byte(FoxPattern)) })
	}
}

func (s *sim) missionEndsAt(d time.Duration) {
	s.at(d, func() { s.server.Terminate(s.now, TerminateMissionComplete, func(Session) bool { return true }) })
}

func (s *sim) userStopsAt(d time.Duration) { s.at(d, func() { s.client.Terminate(s.now) }) }

// expect runs until limit and compares what happened with the transcript.
func (s *sim) expect(t *testing.T, limit time.Duration, transcript string) {
	t.Helper()
	s.run(limit)
	want := strings.Split(strings.ReplaceAll(strings.TrimSpace(transcript), "\t", ""), "\n")
	if diff := cmp.Diff(want, s.lines); diff != "" {
		t.Errorf("transcript (-want +got):\n%s", diff)
	}
}
