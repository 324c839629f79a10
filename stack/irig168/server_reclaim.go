package irig168

import "time"

// freeID returns an unused session ID, or 0. IDs rotate, so that a straggling PDU
// does not meet a new session under its old number.
func (s *Server) freeID(now time.Time) uint8 {
	for i := range MaxSessions {
		if id := uint8((int(s.lastID)+i)%MaxSessions + 1); s.byID[id] == nil {
			return id
		}
	}
	x := s.leastMissed(now)
	if x == nil {
		return 0
	}
	if x.state < SessionTerminating {
		s.terminate(now, x, EndedReclaimed, TerminateUnknown)
	}
	if x.state != SessionEnded {
		s.end(x, now)
	}
	s.forget(x)
	return x.id
}

// leastMissed picks the session to give up when every ID is taken.
//
// The standard's client says nothing while it receives, so one that has vanished looks like
// one that listens (section 6.2). A session that is closing goes first. After that, of those
// with no recent sign of life, the user who holds most loses the one unheard for longest.
func (s *Server) leastMissed(now time.Time) (pick *session) {
	most := 0
	for _, x := range s.all {
		if x.state >= SessionTerminating {
			return x
		}
		if !s.doubtful(now, x) {
			continue
		}
		held := 0
		for _, y := range s.all {
			if y.User == x.User && s.doubtful(now, y) {
				held++
			}
		}
		if held > most || held == most && x.received.lastAt.Before(pick.received.lastAt) {
			pick, most = x, held
		}
	}
	return pick
}

// doubtful reports whether x's client may have gone.
func (s *Server) doubtful(now time.Time, x *session) bool {
	if x.reports {
		return now.Sub(x.received.lastAt) > 2*s.cfg.ReportInterval
	}
	return x.state == SessionStreaming
}
