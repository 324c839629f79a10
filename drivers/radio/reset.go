package radio

import "time"

const (
	maxResetWait = 15 * time.Minute
	// forgiveAfter is how long a radio must work for its back-off to start again from the beginning.
	forgiveAfter = 5 * time.Minute
)

// A resetPolicy decides when a stuck radio is reset. Each reset doubles the wait for the next.
type resetPolicy struct {
	count  int
	streak int       // resets since the radio last worked for forgiveAfter
	since  time.Time // when it got stuck, or was last reset; zero while it works
	mended time.Time // when it last began to work
}

// next notes whether the radio is stuck, and returns when to reset it: zero for never.
func (p *resetPolicy) next(now time.Time, stuck bool, first time.Duration) time.Time {
	if !stuck {
		if !p.since.IsZero() {
			p.since, p.mended = time.Time{}, now
		}
		return time.Time{}
	}
	if p.since.IsZero() {
		p.since = now
		if !p.mended.IsZero() && now.Sub(p.mended) >= forgiveAfter {
			p.streak = 0
		}
		p.mended = time.Time{}
	}
	wait := first
	for i := 0; i < p.streak && wait < maxResetWait; i++ {
		wait = min(2*wait, maxResetWait)
	}
	return p.since.Add(wait)
}

func (p *resetPolicy) done(now time.Time) {
	p.count++
	p.streak++
	p.since = now
}
