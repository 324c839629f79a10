package rcsource

import (
	"context"
	"io"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/extract"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A gate is what PLAY and PAUSE tell a running player.
type gate struct {
	paused bool
	rate   rtsp.Rate
}

// A player sends one range. It reads the log no faster than its sink takes the
// data, so all it ever holds is one run of messages and the channel's buffer.
type player struct {
	session   *session
	log       *store.Log
	uri       rtsp.URI
	span      rtsp.Range
	selection *extract.Selection
	gate      service.Value[gate]

	// The log when the request came:
	head      store.Pos
	available store.Window         // of the requested messages
	latest    map[uint32]tmns.Time // of each requested MDID
	follows   bool                 // the range goes on into live data

	ctx      context.Context
	err      error // the first failure to send
	streams  map[uint32]*stream
	known    int // wanted MDIDs that have had a message
	merger   merger
	timeline timeline
	pacer    pacer
	epoch    tmns.Time  // the node's time at the timeline's start, for "-c"
	lock     tmns.Flags // and the state of its clock
}

// A stream is what a player knows of one original MDID.
type stream struct {
	wanted, known, over bool
	place               placement
}

func newPlayer(s *session, uri rtsp.URI, span rtsp.Range) (*player, error) {
	catalog := s.server.Catalog()
	selection, err := extract.New(uri.List, catalog)
	if err != nil {
		return nil, err
	}
	p := &player{
		session: s, log: s.server.Log, uri: uri, span: span, selection: selection,
		available: store.Nothing, latest: map[uint32]tmns.Time{}, streams: map[uint32]*stream{},
	}
	selection.Emit = p.emit
	// A message that arrives between these two calls is live, yet counts as its
	// MDID's latest: it then takes the place of the lead, and is sent once.
	p.head = p.log.Head()
	all := store.Nothing
	for mdid, w := range p.log.Times() {
		if catalog.Entry(mdid).Serves {
			all = all.Join(w)
		}
		if st := p.stream(mdid); st.wanted {
			st.known, p.latest[mdid], p.available = true, w.Last, p.available.Join(w)
		}
	}
	p.known = len(p.latest)
	p.follows = span.Until.Anchor == rtsp.Open || span.Until.Anchor == rtsp.At && span.Until.Time > all.Last
	return p, checkRange(span, all)
}

func (p *player) stream(mdid uint32) *stream {
	st := p.streams[mdid]
	if st == nil {
		st = &stream{wanted: p.selection.Wants(mdid)}
		p.streams[mdid] = st
	}
	return st
}

func (p *player) wants(mdid uint32) bool { return p.stream(mdid).wanted }

func (p *player) filter(w store.Window) store.Filter {
	return func(mdid uint32) store.Window {
		if p.wants(mdid) {
			return w
		}
		return store.Nothing
	}
}

func (p *player) run(ctx context.Context) error {
	p.ctx, p.pacer.timer = ctx, time.NewTimer(time.Hour)
	defer p.pacer.timer.Stop()
	p.obeyGate()
	if err := p.playRange(ctx); err != nil {
		return err
	}
	for p.err == nil && len(p.merger.held) > 0 {
		p.deliver(p.merger.take())
	}
	p.selection.Flush()
	p.flush()
	return p.err
}

// each visits messages until visit returns false or the reader ends, and closes
// the reader. Once stop fires, what has arrived by then is the last.
func (p *player) each(ctx context.Context, r *store.Reader, stop <-chan time.Time, visit func(*tmns.Message, store.Pos) bool) error {
	defer r.Close()
	var m tmns.Message
	for limit, gaps := store.Never, uint64(0); p.err == nil && ctx.Err() == nil; {
		select {
		case <-stop:
			limit = p.log.Head()
		default:
		}
		run, at, err := r.Next()
		if r.Gaps != gaps {
			gaps = r.Gaps
			p.session.channel.markLoss()
			p.session.server.Problem("rtsp_data_missing", p.session.channel.to, nil)
		}
		if err == io.EOF || at >= limit {
			return nil
		}
		if len(run) == 0 && p.idle(r, stop) {
			limit = p.log.Head()
		}
		for ; p.err == nil && m.Decode(run) == nil; run, at = run[m.Len():], at+store.Pos(m.Len()) {
			if !visit(&m, at) {
				return p.err
			}
		}
	}
	if p.err != nil {
		return p.err
	}
	return ctx.Err()
}

// idle sends what is due and waits for more. It reports whether stop fired.
func (p *player) idle(r *store.Reader, stop <-chan time.Time) bool {
	wait, holding := p.merger.wait()
	for ; holding && wait <= 0 && p.err == nil; wait, holding = p.merger.wait() {
		p.deliver(p.merger.take())
	}
	p.selection.Flush()
	if p.flush(); p.err != nil {
		return false
	}
	var due <-chan time.Time
	if holding {
		p.pacer.timer.Reset(wait)
		due = p.pacer.timer.C
	}
	select {
	case <-stop:
		return true
	case <-due:
	case <-r.More():
	case <-p.ctx.Done():
	}
	return false
}

// deliverInOrder passes an original through the merger, if several MDIDs are packed anew.
func (p *player) deliverInOrder(m *tmns.Message, point time.Duration) {
	if p.uri.List.Kind == rtsp.ByMessage || p.known < 2 {
		p.deliver(m, point)
		return
	}
	for p.merger.add(m, point); p.merger.full(); {
		p.deliver(p.merger.take())
	}
}

// deliver sends what the request wants of an original, which lies at the given
// point of the timeline.
func (p *player) deliver(m *tmns.Message, point time.Duration) {
	p.paceBySpeed(point)
	if p.uri.CurrentTime {
		if p.epoch == 0 {
			p.epoch, p.lock = p.session.server.Clock()
		}
		m.Time, m.Flags = min(max(p.epoch.Add(point), 0), tmns.MaxTime), m.Flags|p.lock
	}
	if err := p.selection.Feed(m); err != nil {
		p.session.server.Problem("rtsp_extraction", p.session.channel.to, err)
	}
}

// emit queues a message for the sink. An original's End of Data flag was about
// another channel, and here would end this one early.
func (p *player) emit(m *tmns.Message) {
	if p.paceByBandwidth(m.Len()); p.err != nil {
		return
	}
	if m.Flags &^= tmns.FlagEndOfData | tmns.FlagPlayback; p.uri.Playback {
		m.Flags |= tmns.FlagPlayback
	}
	if p.err = p.session.channel.add(m); p.session.channel.full() {
		p.flush()
	}
}

func (p *player) flush() {
	ch := p.session.channel
	if len(ch.buf) == 0 {
		return
	}
	if p.obeyGate(); p.err != nil {
		return
	}
	if p.err = ch.flush(); p.err == nil && ch.tcp != nil {
		p.session.touch()
	}
}
