package irig168

import (
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/pvl"
)

// MaxSessions is the number of session IDs.
const MaxSessions = 255

// missedReports is how many reports in a row a client that sends them may miss.
const missedReports = 6

// A ServerConfig sets up a [Server].
type ServerConfig struct {
	Timers Timers

	// ReportInterval, unless zero, is offered to clients as [ParamReportInterval].
	// The session of one that reports, and then misses six in a row, is terminated.
	ReportInterval time.Duration
}

// A Server is the serving side of up to [MaxSessions] sessions.
type Server struct {
	cfg    ServerConfig
	host   Host
	byID   [MaxSessions + 1]*session
	all    []*session // oldest first
	lastID uint8

	rejects   time.Time // when the rejects sent so far are paid for
	malformed uint64
	strays    uint64

	request      Request // reused, like the buffers, so that a datagram costs no allocation
	buf, scratch []byte
}

// A session is the server's state for one client.
type session struct {
	endpoint
	Subscription
	client  netip.AddrPort
	accept  PDU
	tspiRef time.Time

	state    SessionState
	deadline time.Time // T2, T3 or T1 by the state; when ended, how long answers are repeated
	tries    int
	reports  bool // the client has sent an interim report
	ending   Ending
	reason   TerminateReason
}

// NewServer returns a server with no sessions.
func NewServer(cfg ServerConfig, host Host) *Server {
	cfg.Timers = cfg.Timers.WithDefaults()
	return &Server{cfg: cfg, host: host}
}

// Receive handles a datagram. A session obeys only the address that subscribed.
func (s *Server) Receive(now time.Time, from netip.AddrPort, datagram []byte) {
	var p PDU
	if p.Decode(datagram) != nil {
		s.malformed++
		return
	}
	x := s.byID[p.Session]
	switch {
	case p.Type == TypeSubscribe:
		s.subscribe(now, from, &p)
	case x == nil || x.client != from:
		s.strays++
	case p.Type == TypeClientTerminate:
		s.clientTerminated(now, x, &p)
	case p.Type == TypeClientStatistics:
		s.clientStatistics(now, x, &p)
	default:
		s.strays++
	}
}

// clientTerminated answers every Client Terminate, since the last answer may have been lost.
func (s *Server) clientTerminated(now time.Time, x *session, p *PDU) {
	x.settle(p, x.admit(now, p.Header))
	answer := x.closing(now, TypeServerStatistics, 0)
	s.send(x, &answer)
	if x.ending == NotEnded {
		x.ending, x.reason = EndedByClient, p.Terminate
	}
	if x.state != SessionEnded {
		s.end(x, now.Add(s.cfg.Timers.T2))
	}
}

func (s *Server) clientStatistics(now time.Time, x *session, p *PDU) {
	newest := x.admit(now, p.Header)
	if _, interim := pvl.Find(p.Data, paramInterim); interim {
		x.reports = s.cfg.ReportInterval > 0
	} else if x.state == SessionTerminating {
		x.settle(p, newest)
		s.end(x, now)
	}
}

// Tick runs the timers that are due. It returns when to call it next, or the zero time
// if there is no session. Call it again after Receive and Terminate.
func (s *Server) Tick(now time.Time) (next time.Time) {
	for i := 0; i < len(s.all); i++ {
		x := s.all[i]
		if due(now, s.reportDeadline(x)) {
			s.terminate(now, x, EndedSilent, TerminateUnknown)
		}
		if due(now, x.deadline) {
			s.expire(now, x)
		}
		if x.state == SessionEnded && due(now, x.deadline) {
			s.forget(x)
			i--
			continue
		}
		next = sooner(sooner(next, x.deadline), s.reportDeadline(x))
	}
	return next
}

func (s *Server) reportDeadline(x *session) time.Time {
	if !x.reports || x.state >= SessionTerminating {
		return time.Time{}
	}
	return x.received.lastAt.Add(missedReports * s.cfg.ReportInterval)
}

func (s *Server) expire(now time.Time, x *session) {
	t := s.cfg.Timers
	switch x.state {
	case SessionHolding:
		// By now T3 has usually passed since the Accept. A running source gets a moment
		// to deliver, and a client that starts T4 at the Accept still hears in time.
		x.state, x.deadline = SessionStreaming, now.Add(min(t.T1, t.T3/4))
		s.host.Streaming(x.describe())
	case SessionStreaming:
		reason := s.host.NoData(now, &x.Subscription)
		s.send(x, &PDU{Header: x.nextHeader(now, TypeKeepAlive), Generated: NewATime(now), NoData: reason})
		x.deadline = now.Add(t.T3)
	case SessionTerminating:
		if x.tries > max(t.R1, 0) {
			s.end(x, now)
		} else {
			s.sendTerminate(now, x)
		}
	}
}

// Terminate begins to end the open sessions for which match is true, and returns their number.
func (s *Server) Terminate(now time.Time, reason TerminateReason, match func(Session) bool) (n int) {
	for _, x := range s.all {
		if x.state < SessionTerminating && match(x.describe()) {
			s.terminate(now, x, EndedByServer, reason)
			n++
		}
	}
	return n
}

// Unreachable ends a session whose client's port the network reports as closed (section 6.2).
func (s *Server) Unreachable(now time.Time, id uint8) {
	x := s.byID[id]
	if x == nil || x.state == SessionEnded {
		return
	}
	if x.ending == NotEnded {
		x.ending = EndedUnreachable
	}
	s.end(x, now)
}

// Sessions lists the sessions that have not ended, oldest first.
func (s *Server) Sessions() []Session {
	var list []Session
	for _, x := range s.all {
		if x.state != SessionEnded {
			list = append(list, x.describe())
		}
	}
	return list
}

// Ignored returns how many datagrams were not PDUs, and how many PDUs had no session with their sender.
func (s *Server) Ignored() (malformed, strays uint64) { return s.malformed, s.strays }

func (s *Server) terminate(now time.Time, x *session, ending Ending, reason TerminateReason) {
	x.state, x.ending, x.reason = SessionTerminating, ending, reason
	s.sendTerminate(now, x)
}

func (s *Server) sendTerminate(now time.Time, x *session) {
	p := x.closing(now, TypeServerTerminate, x.reason)
	s.send(x, &p)
	x.tries++
	x.deadline = now.Add(s.cfg.Timers.T1)
}

// end closes x, which goes on answering until forgetAt.
func (s *Server) end(x *session, forgetAt time.Time) {
	x.state, x.deadline = SessionEnded, forgetAt
	s.host.Ended(x.describe())
}

func (s *Server) forget(x *session) {
	i := slices.Index(s.all, x)
	s.byID[x.id], s.all = nil, slices.Delete(s.all, i, i+1)
}

func (s *Server) send(x *session, p *PDU) {
	id := x.id
	if x.state == SessionEnded {
		id = 0
	}
	s.buf, _ = p.Append(s.buf[:0]) // every caller bounds the size
	s.host.Send(id, x.client, s.buf)
}

func (x *session) describe() Session {
	return Session{x.id, x.client, x.Subscription, x.classification, x.state, x.ending, x.reason, x.account()}
}
