package mib

import (
	"cmp"
	"context"
	"slices"
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A schedule sends the points of one device that share a period. Each file is
// read by its own goroutine, starting a little before the tick, so the records
// leave on the tick whether or not every sensor has answered.
type schedule struct {
	period     time.Duration
	attentions []wire.Attention
	members    []*member // in order of ID
	files      []*member // those read from files, earliest start first
	wake       chan struct{}
}

type member struct {
	*point
	requests chan<- struct{} // to the point's reader in this Run
	before   uint64          // the point's readings when this tick's was asked for
	deadline time.Time       // when that reading has had its time
}

func newSchedules(points []*point) []*schedule {
	var all []*schedule
	for _, p := range points {
		for _, rate := range p.Rates {
			i := slices.IndexFunc(all, func(s *schedule) bool { return s.period == rate.Period })
			if i < 0 {
				i, all = len(all), append(all, &schedule{period: rate.Period, wake: make(chan struct{}, 1)})
			}
			all[i].add(p, rate.Attention)
		}
	}
	for _, s := range all {
		slices.Sort(s.attentions)
		slices.SortStableFunc(s.files, func(a, b *member) int { return cmp.Compare(b.lead(), a.lead()) })
	}
	return all
}

func (s *schedule) add(p *point, attention wire.Attention) {
	if !slices.Contains(s.attentions, attention) {
		s.attentions = append(s.attentions, attention)
	}
	if n := len(s.members); n > 0 && s.members[n-1].point == p {
		return
	}
	m := &member{point: p}
	s.members = append(s.members, m)
	if p.file != "" {
		s.files = append(s.files, m)
		p.ticks = append(p.ticks, s.wake)
	}
}

// run sends records on every tick until ctx ends. It tells skipped of each tick given up.
func (s *schedule) run(ctx context.Context, clock wallClock, out *packer, skipped func()) {
	g := newGrid(clock, s.period)
	if len(s.files) > 0 && g.next().Sub(clock()) >= s.files[0].lead() {
		g.last = time.Time{} // the first tick leaves time to read, so it is not passed over
	}
	for ctx.Err() == nil {
		tick := g.next()
		if s.sample(ctx, g, tick) {
			s.send(out, tick)
		} else if ctx.Err() == nil {
			skipped()
		}
	}
}

// sample starts the tick's readings and returns on the tick.
func (s *schedule) sample(ctx context.Context, g *grid, tick time.Time) bool {
	for _, m := range s.files {
		if !g.sleepUntil(ctx, tick.Add(-m.lead())) {
			return false
		}
		m.start()
	}
	if !g.sleepUntil(ctx, tick) {
		return false
	}
	for _, m := range s.files {
		// A deadline is still ahead only by as much as this goroutine woke late,
		// which is no fault of the sensor.
		for !m.settle(tick) && ctx.Err() == nil {
			g.sleep(ctx, time.Until(m.deadline), s.wake)
		}
	}
	return ctx.Err() == nil
}

func (m *member) start() {
	m.deadline = time.Now().Add(m.lead())
	if m.samples > 0 {
		return // a series keeps its own time
	}
	var claimed bool
	if claimed, m.before = m.claim(); claimed {
		m.requests <- struct{}{}
	}
}

// settle marks the point as slow or not, and reports false if it is too soon to say.
func (m *member) settle(tick time.Time) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	fresh := m.reads > m.before
	if m.samples > 0 {
		fresh = m.series.has(tick)
	}
	if !fresh && time.Now().Before(m.deadline) {
		return false
	}
	m.slow = !fresh
	return true
}

func (s *schedule) send(out *packer, tick time.Time) {
	now := time.Now()
	for _, attention := range s.attentions {
		out.begin(attention, tick)
		for _, m := range s.members {
			if slices.Contains(m.Rates, Rate{attention, s.period}) {
				out.add(m.point, now, tick)
			}
		}
		out.flush()
	}
}
