package irig168

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/stack/pvl"
)

// Rejects go to unauthenticated addresses, so their rate is limited.
const (
	rejectSpacing = 10 * time.Millisecond
	rejectBurst   = 100
)

// tspiLead is how far a session's TSPI time reference lies before its start, so that a sample
// somewhat older than the session has a small time, which clients that ignore the wrap read right.
const tspiLead = time.Hour

func (s *Server) subscribe(now time.Time, from netip.AddrPort, p *PDU) {
	r := &s.request
	defer func() { *r = Request{} }()
	*r = Request{From: from, DataType: p.DataType, Format: p.Format, Parameters: p.Data}
	v := Verdict{Detail: r.read()}
	if v.Detail == "" {
		v = s.host.Authorize(r)
	}
	if v.Accept && r.DataType == DataTSPI && tspiSize(r.Format) == 0 {
		v = Verdict{Reason: RejectFormat}
	}
	if !v.Accept {
		s.reject(now, r, v)
		return
	}
	x := s.repeated(r)
	if x == nil {
		if x, v.Detail = s.open(now, r, v); x == nil {
			s.reject(now, r, Verdict{Detail: v.Detail})
			return
		}
	}
	x.admit(now, p.Header)
	x.accept.Header = x.nextHeader(now, TypeAccept)
	s.send(x, &x.accept)
	x.state, x.deadline = SessionHolding, now.Add(s.cfg.Timers.T2)
}

// read fills in r from its parameters, or says what is wrong with them.
func (r *Request) read() (problem string) {
	if !pvl.Valid(r.Parameters) {
		return "the parameters are not PVL"
	}
	user, _ := pvl.Find(r.Parameters, ParamUser)
	secret, _ := pvl.Find(r.Parameters, ParamAuthentication)
	mission, _ := pvl.Find(r.Parameters, ParamMission)
	track, _ := pvl.Find(r.Parameters, ParamTrack)
	if max(len(user), len(secret), len(mission), len(track)) > MaxText {
		return "a parameter is longer than 255 bytes"
	}
	r.User, r.Authentication, r.Mission, r.Track = user, secret, mission, track
	return ""
}

// repeated returns the open session that r asked for before, if any.
func (s *Server) repeated(r *Request) *session {
	for _, x := range s.all {
		if x.client == r.From && x.state < SessionTerminating && x.DataType == r.DataType && x.Format == r.Format &&
			x.User == string(r.User) && x.Mission == string(r.Mission) && x.Track == string(r.Track) {
			return x
		}
	}
	return nil
}

// open makes the session that v grants, or says why it cannot.
func (s *Server) open(now time.Time, r *Request, v Verdict) (x *session, problem string) {
	id := s.freeID(now)
	if id == 0 {
		return nil, "all 255 sessions are in use"
	}
	x = &session{
		endpoint:     endpoint{id: id, classification: cmp.Or(v.Classification, Unclassified), epoch: now},
		Subscription: Subscription{string(r.User), string(r.Mission), string(r.Track), r.DataType, r.Format},
		client:       r.From,
		accept:       PDU{Reference: NewATime(now), TimeSource: cmp.Or(v.TimeSource, TimeComputerClock)},
	}
	m := x.parameters()
	if r.DataType == DataTSPI {
		x.tspiRef = now.Add(-tspiLead).Truncate(time.Second)
		x.accept.TSPIReference = NewATime(x.tspiRef)
		m = append(m, frameParameters(v.Frame)...)
	}
	if every := s.cfg.ReportInterval; every > 0 {
		m = append(m, pvl.Statement{Name: ParamReportInterval, Value: pvl.NewReal(every.Seconds())})
	}
	var err error
	if x.accept.Data, err = m.Append(nil); err != nil {
		return nil, "the mission's frame is not finite"
	}
	s.byID[id], s.all, s.lastID = x, append(s.all, x), id
	s.host.Opened(x.describe())
	return x, ""
}

func (s *Server) reject(now time.Time, r *Request, v Verdict) {
	s.host.Rejected(r, v)
	// Paid too far ahead can only mean that the clock was set back.
	if ahead := s.rejects.Sub(now); ahead < 0 || ahead > 2*rejectBurst*rejectSpacing {
		s.rejects = now
	} else if ahead >= rejectBurst*rejectSpacing {
		return
	}
	s.rejects = s.rejects.Add(rejectSpacing)

	// What PVL has read it can write; a Detail that it cannot is left out.
	s.scratch, _ = pvl.AppendString(s.scratch[:0], ParamUser, r.User)
	s.scratch, _ = pvl.AppendString(s.scratch, ParamMission, r.Mission)
	if v.Detail != "" && len(v.Detail) <= MaxText {
		var detail [MaxText]byte
		s.scratch, _ = pvl.AppendString(s.scratch, ParamDetail, append(detail[:0], v.Detail...))
	}
	p := PDU{
		Header: Header{Type: TypeReject, Classification: Unclassified},
		Reject: v.Reason, DataType: r.DataType, Format: r.Format, Generated: NewATime(now), Data: s.scratch,
	}
	s.buf, _ = p.Append(s.buf[:0])
	s.host.Send(0, r.From, s.buf)
}
