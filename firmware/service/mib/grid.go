package mib

import (
	"context"
	"time"
)

// recheckClock is the longest sleep, and so the longest that a step of the wall
// clock goes unnoticed. Timers follow the monotonic clock.
const recheckClock = 30 * time.Second

// maxLate is how long after its tick a reading may still bear the tick's time.
const maxLate = 5 * time.Second

// A wallClock tells the time of day. Unlike the monotonic clock, it can step.
type wallClock func() time.Time

// A grid is the instants that are a whole number of periods after 1970. Each tick
// is worked out from the wall clock, so lateness never adds up.
type grid struct {
	clock  wallClock
	period time.Duration
	timer  *time.Timer
	last   time.Time
}

func newGrid(clock wallClock, period time.Duration) *grid {
	timer := time.NewTimer(recheckClock)
	timer.Stop()
	return &grid{clock: clock, period: period, timer: timer}
}

// next returns the first tick that is still to come and was not returned last time.
func (g *grid) next() time.Time {
	now := g.clock().UnixNano()
	tick := time.Unix(0, now-now%int64(g.period)).Add(g.period)
	if tick.Equal(g.last) {
		tick = tick.Add(g.period)
	}
	g.last = tick
	return tick
}

// sleepUntil waits for an instant at or before the current tick. It reports false
// if ctx ends, or if the tick must be given up because the clock stepped or the
// process stalled by more than a period or maxLate.
func (g *grid) sleepUntil(ctx context.Context, instant time.Time) bool {
	for ctx.Err() == nil {
		now := g.clock()
		if ahead := g.last.Sub(now); ahead > 2*g.period || ahead <= -min(g.period, maxLate) {
			g.last = time.Time{}
			return false
		}
		if !now.Before(instant) {
			return true
		}
		g.sleep(ctx, min(instant.Sub(now), recheckClock), nil)
	}
	return false
}

// sleep waits for d to pass, ctx to end or a wake-up.
func (g *grid) sleep(ctx context.Context, d time.Duration, wake <-chan struct{}) {
	g.timer.Reset(d)
	select {
	case <-g.timer.C:
	case <-wake:
	case <-ctx.Done():
	}
	g.timer.Stop()
}
