package irig168

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/irig168/internal/fanout"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// The methods here make a server the engine's irig168.Host.

// keptSessions is how many ended sessions stay in the status.
const keptSessions = 16

func (v *server) Authorize(r *irig168.Request) irig168.Verdict {
	m, why := v.admit(r)
	if v.refusal = why; why == &noType || why == &noFormat {
		return irig168.Verdict{Reason: why.reason, Detail: m.offer}
	} else if why != nil {
		return irig168.Verdict{Reason: why.reason, Detail: why.hint}
	}
	return irig168.Verdict{Accept: true, Classification: m.classification, Frame: m.frame, TimeSource: v.currentTimeSource()}
}

func (v *server) Rejected(r *irig168.Request, verdict irig168.Verdict) {
	why := cmp.Or(v.refusal, &byProtocol)
	v.refusal = nil
	v.rejects.add(r, why, verdict.Detail)
	v.problems.Count(v.env.Log, why.cause, r.From, &v.rejects)
}

func (v *server) Opened(x irig168.Session) {
	if err := v.socket.Open(x.ID, x.Client); err != nil {
		v.problems.Count(v.env.Log, "shared_socket", x.Client, err)
	}
	v.unsent[x.ID] = 0
	v.missionOf(&x.Subscription).sessions++
	v.env.Log.Info("session opened", "session", x.ID, "client", x.Client.String(), "user", x.User, "mission", x.Mission)
}

func (v *server) Streaming(x irig168.Session) { v.missionOf(&x.Subscription).streaming = true }

func (v *server) Ended(x irig168.Session) {
	v.socket.Release(x.ID)
	v.gone = slices.DeleteFunc(v.gone, func(id uint8) bool { return id == x.ID })
	m := v.missionOf(&x.Subscription)
	if m.sessions--; m.sessions == 0 {
		m.streaming = false
	}
	if len(v.ended) == keptSessions {
		v.ended = slices.Delete(v.ended, 0, 1)
	}
	v.ended = append(v.ended, v.sessionStatus(x))
	v.env.Log.Info("session ended", "session", x.ID, "user", x.User, "mission", x.Mission, "ending", x.Ending.String(), "sent", x.Own.Sent.Total)
}

func (v *server) NoData(now time.Time, s *irig168.Subscription) irig168.NoDataReason {
	return v.missionOf(s).whyNoData(now, s.Track)
}

func (v *server) Send(session uint8, to netip.AddrPort, pdu []byte) {
	v.socket.Send(session, to, pdu)
}

func (v *server) sendFailed(session uint8, to netip.AddrPort, err error) {
	if err == fanout.ErrRefused {
		v.gone = append(v.gone, session)
		return
	}
	v.unsent[session]++
	v.unsentAt = time.Now()
	v.problems.Count(v.env.Log, "not_sent", to, err)
}

// missionOf cannot fail for a subscription that admit let in.
func (v *server) missionOf(s *irig168.Subscription) *Mission {
	m, _ := v.Mission(s.Mission, s.DataType)
	return m
}
