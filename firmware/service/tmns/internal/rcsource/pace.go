package rcsource

import (
	"time"

	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// clockJump is the least difference that is put down to a clock, not to time passing.
	clockJump = 10 * time.Second
	// credit is how much unused bandwidth may be saved up and spent in a burst.
	credit = 5 * time.Millisecond
)

// A timeline puts the messages of a range on one scale that starts at zero, even
// if their sources' clocks disagree by years or are set back.
type timeline struct {
	started bool
	origin  tmns.Time
	reached time.Duration
}

// A placement ties one MDID's clock to a timeline.
type placement struct {
	placed       bool
	origin, last tmns.Time
}

func (l *timeline) start(origin tmns.Time) { l.started, l.origin = true, origin }

// before returns the point of a message from before the start.
func (l *timeline) before(t tmns.Time) time.Duration { return t.Sub(l.origin) }

func (l *timeline) place(p *placement, t tmns.Time) time.Duration {
	if !l.started {
		l.start(t)
	}
	if !p.placed || p.last.Sub(t) > clockJump {
		if p.placed, p.origin = true, l.origin; (t.Sub(l.origin) - l.reached).Abs() > clockJump {
			p.origin = t.Add(-l.reached)
		}
	}
	p.last, l.reached = t, max(l.reached, t.Sub(p.origin))
	return t.Sub(p.origin)
}

// A pacer works out when the next message is due. It starts afresh at each PLAY.
type pacer struct {
	rate    rtsp.Rate
	changed <-chan struct{} // the gate's
	timer   *time.Timer

	running    bool
	began      time.Time
	from, upTo time.Duration // points of the timeline: at began, and the furthest sent
	free       time.Time     // when the bandwidth used so far is paid for
}

func (c *pacer) restart(now time.Time, rate rtsp.Rate) {
	c.rate, c.began, c.from, c.free = rate, now, c.upTo, now
}

// dueBySpeed returns when a point of the timeline is to be sent.
func (c *pacer) dueBySpeed(point time.Duration) time.Time {
	const longest = float64(1 << 62)
	return c.began.Add(time.Duration(max(min(float64(point-c.from)/c.rate.Speed, longest), 0)))
}

// spend accounts for bytes that are sent now.
func (c *pacer) spend(now time.Time, bytes int) {
	if earliest := now.Add(-credit); c.free.Before(earliest) {
		c.free = earliest
	}
	c.free = c.free.Add(time.Duration(uint64(bytes) * 8e9 / c.rate.Bandwidth))
}

// obeyGate takes up a new rate, and waits out a pause.
func (p *player) obeyGate() {
	for p.err == nil {
		g, changed := p.gate.Get()
		if changed != p.pacer.changed {
			if p.pacer.changed = changed; g.rate == (rtsp.Rate{}) && p.session.channel.udp != nil {
				g.rate.Bandwidth = p.session.server.UDPRate
			}
			p.pacer.restart(time.Now(), g.rate)
		}
		if !g.paused {
			return
		}
		select {
		case <-changed:
		case <-p.ctx.Done():
			p.err = p.ctx.Err()
		}
	}
}

func (p *player) paceBySpeed(point time.Duration) {
	if !p.pacer.running {
		p.pacer.running, p.pacer.began = true, time.Now() // the wait for the first message does not count
	}
	for p.err == nil && p.pacer.rate.Speed != 0 && time.Until(p.pacer.dueBySpeed(point)) > 0 {
		p.selection.Flush()
		if p.flush(); p.pacer.rate.Speed != 0 {
			p.sleep(p.pacer.dueBySpeed(point))
		}
	}
	p.pacer.upTo = max(p.pacer.upTo, point)
}

func (p *player) paceByBandwidth(bytes int) {
	for p.err == nil && p.pacer.rate.Bandwidth != 0 {
		if now := time.Now(); !p.pacer.free.After(now) {
			p.pacer.spend(now, bytes)
			return
		}
		p.flush()
		p.sleep(p.pacer.free)
	}
}

// sleep waits for a time, or for the gate to change.
func (p *player) sleep(until time.Time) {
	if p.err != nil {
		return
	}
	p.pacer.timer.Reset(time.Until(until))
	select {
	case <-p.pacer.timer.C:
	case <-p.pacer.changed:
		p.obeyGate()
	case <-p.ctx.Done():
		p.err = p.ctx.Err()
	}
}
