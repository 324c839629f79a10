package rcsource

import (
	"context"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// lag is how far one MDID's messages may trail another's on their way here.
	lag = time.Second
	// quiet is how long a source must be silent before a start time that has
	// passed, by this node's clock, is taken as reached.
	quiet = 2 * time.Second
)

// checkRange applies the rules of 26.4.1.2 that depend on the data. all covers
// every message that is available.
func checkRange(r rtsp.Range, all store.Window) error {
	if all.Empty() {
		if r.From.Anchor != rtsp.At && r.Until.Anchor == rtsp.Open {
			return nil
		}
		return rtsp.Errorf(rtsp.StatusPreconditionFailed, "this source holds no messages yet")
	}
	from := r.From.Time
	switch r.From.Anchor {
	case rtsp.Start:
		from = all.First
	case rtsp.Now:
		from = all.Last
	}
	switch until := r.Until.Anchor; {
	case until == rtsp.Open:
	case until == rtsp.At && r.Until.Time <= from, until != rtsp.At && (from > all.Last || r.From.Anchor == rtsp.Now):
		return rtsp.Errorf(rtsp.StatusInvalidRange, "the range's end is not after its start; this source holds %v to %v", all.First, all.Last)
	}
	return nil
}

// playRange sends the range. The scans cover times or positions that do not
// overlap, so nothing is sent twice.
func (p *player) playRange(ctx context.Context) error {
	last, limit := tmns.MaxTime, p.head
	if p.span.Until.Anchor == rtsp.At {
		last = p.span.Until.Time - 1
	}
	if p.follows {
		limit = store.Never
	}
	main := scan{from: store.Oldest, limit: limit, window: store.Window{First: 0, Last: last}}
	switch start := p.span.From.Time; p.span.From.Anchor {
	case rtsp.Now:
		main.from = p.head
		if err := p.playLeads(ctx, p.latest, p.available.Last, p.head); err != nil {
			return err
		}
	case rtsp.At:
		if p.follows && p.available.Last < start {
			if err := p.awaitStart(ctx, start); err != nil {
				return err
			}
		}
		leads := p.log.Latest(p.wants, start)
		main.window.First, main.stragglersFrom = start+1, p.log.Head()
		if err := p.playLeads(ctx, leads, start, main.stragglersFrom); err != nil {
			return err
		}
	}
	return p.playMain(ctx, main)
}

// playLeads sends each MDID's last message at or before the start, since that
// holds the data measured at the start. The latest of them goes first.
func (p *player) playLeads(ctx context.Context, leads map[uint32]tmns.Time, start tmns.Time, limit store.Pos) error {
	if len(leads) == 0 {
		return nil
	}
	newest := tmns.Time(-1)
	for _, t := range leads {
		newest = max(newest, t)
	}
	p.timeline.start(start)
	for _, first := range []bool{true, false} {
		window := func(mdid uint32) store.Window {
			if t, ok := leads[mdid]; ok && (t == newest) == first {
				return store.Window{First: t, Last: start}
			}
			return store.Nothing
		}
		err := p.each(ctx, p.log.NewReader(store.Oldest, limit, window), nil, func(m *tmns.Message, _ store.Pos) bool {
			if window(m.MDID).Contains(m.Time) {
				p.deliver(m, p.timeline.before(m.Time))
			}
			return true
		})
		if err != nil || len(leads) == 1 {
			return err
		}
	}
	return nil
}

// awaitStart waits for data to reach a start that lies ahead of it. Until then,
// which message is the last before the start cannot be known.
func (p *player) awaitStart(ctx context.Context, start tmns.Time) error {
	now, _ := p.session.server.Clock()
	due := time.Now().Add(start.Sub(now))
	timer := time.NewTimer(max(time.Until(due), 0) + quiet)
	defer timer.Stop()
	reader := p.log.NewReader(p.head, store.Never, p.filter(store.Always))
	return p.each(ctx, reader, timer.C, func(m *tmns.Message, _ store.Pos) bool {
		if !p.wants(m.MDID) {
			return true
		}
		timer.Reset(max(time.Until(due), 0) + quiet)
		return m.Time < start
	})
}

// A scan is the main part of a range.
type scan struct {
	from, limit store.Pos
	window      store.Window
	// From this position on, a message just before the window is still sent:
	// it is a later lead than the one that its MDID had when the range began.
	stragglersFrom store.Pos
}

func (p *player) playMain(ctx context.Context, s scan) error {
	wide := s.window
	if p.follows {
		wide = store.Window{First: s.window.First.Add(-lag), Last: tmns.MaxTime}
	}
	// A live range is over when every MDID has reached its end, or a little
	// after the first one has.
	timer := time.NewTimer(time.Hour)
	timer.Stop()
	defer timer.Stop()
	over := 0
	return p.each(ctx, p.log.NewReader(s.from, s.limit, p.filter(wide)), timer.C, func(m *tmns.Message, at store.Pos) bool {
		st := p.stream(m.MDID)
		if !st.wanted || !wide.Contains(m.Time) || m.Time < s.window.First && at < s.stragglersFrom {
			return true
		}
		if !st.known {
			st.known = true
			p.known++
		}
		if m.Time <= s.window.Last {
			p.deliverInOrder(m, p.timeline.place(&st.place, m.Time))
		} else if !st.over {
			if st.over, over = true, over+1; over == 1 {
				timer.Reset(lag)
			}
		}
		return over < p.known
	})
}
