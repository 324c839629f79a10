package jdssiem

import "time"

// A Limit bounds how often something happens (Annex D).
type Limit struct {
	Interval time.Duration // the standard interval
	Max      int           // events in any one Interval
	MinGap   time.Duration // the min interval
}

// Timers are the parameters of section 5.4.
type Timers struct {
	Heartbeat time.Duration // 0 sends none (HM010)
	Presence  time.Duration
	Request   Limit // on sync requests sent
	BackOff   time.Duration
	Reply     Limit // on sync requests answered
}

// A Profile is a named set of timers for a kind of net.
type Profile struct {
	Name     string
	Rate     int // bits a second; 0 for the default profile, which names no radio
	Gateways int // the most that it is meant for
	Timers   Timers
}

// Profiles returns the default parameters, then the recommended ones of Tables 3 and 4.
func Profiles() []Profile {
	row := func(name string, rate, gateways int, heartbeat, presence, request, requestGap time.Duration, requests int, backOff, reply, replyGap time.Duration, replies int) Profile {
		const s = time.Second
		return Profile{name, rate, gateways, Timers{
			Heartbeat: heartbeat * s, Presence: presence * s, BackOff: backOff * s,
			Request: Limit{request * s, requests, requestGap * s},
			Reply:   Limit{reply * s, replies, replyGap * s},
		}}
	}
	return []Profile{
		row("default", 0, 4, 60, 30, 60, 15, 2, 7, 60, 10, 3), // its presence interval is our choice
		row("vhf-2400", 2400, 4, 120, 40, 120, 55, 2, 15, 120, 40, 3),
		row("vhf-9600", 9600, 4, 95, 30, 95, 30, 2, 10, 95, 30, 3),
		row("uhf-30k", 30000, 4, 40, 5, 50, 15, 3, 7, 60, 10, 4),
		row("uhf-64k", 64000, 4, 30, 5, 30, 5, 4, 2, 30, 5, 5),
		row("vhf-2400-10", 2400, 10, 120, 40, 120, 60, 2, 15, 120, 30, 2),
		row("vhf-9600-10", 9600, 10, 110, 30, 110, 45, 2, 10, 110, 25, 2),
		row("uhf-30k-10", 30000, 10, 60, 20, 60, 20, 3, 7, 60, 10, 3),
		row("uhf-64k-10", 64000, 10, 50, 15, 50, 10, 3, 4, 50, 7, 3),
	}
}

// A limiter keeps to a Limit. Its interval slides, so the limit holds wherever
// an observer starts counting.
type limiter struct {
	Limit
	recent []time.Duration // the last Max events
}

// earliest returns the first moment from t on at which an event is allowed.
func (l *limiter) earliest(t time.Duration) time.Duration {
	if n := len(l.recent); n > 0 {
		t = max(t, l.recent[n-1]+l.MinGap)
		if n >= l.Max {
			t = max(t, l.recent[0]+l.Interval)
		}
	}
	return t
}

func (l *limiter) record(now time.Duration) {
	if len(l.recent) > 0 && len(l.recent) >= l.Max {
		l.recent = l.recent[1:]
	}
	l.recent = append(l.recent, now)
}
