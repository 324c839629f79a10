package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A tmnsProgress shows how far through its range a fetch is, by the timestamps.
type tmnsProgress struct {
	bar          *progressbar.ProgressBar // nil when nobody watches
	first, last  tmns.Time
	reached      tmns.Time
	bytes        uint64
	began, drawn time.Time
}

const tmnsProgressSteps = 1000

func tmnsIsTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func newTmnsProgress(a *app, toFile bool, span, available rtsp.Range) *tmnsProgress {
	p := &tmnsProgress{first: max(span.From.Time, available.From.Time), last: available.Until.Time, began: time.Now()}
	if !tmnsIsTerminal(a.log) || !toFile && tmnsIsTerminal(a.out) {
		return p
	}
	if span.Until.Anchor == rtsp.At {
		p.last = span.Until.Time
	}
	steps := tmnsProgressSteps
	if span.Until.Anchor == rtsp.Open || p.first == 0 || p.last <= p.first {
		steps, p.last = -1, 0 // a spinner
	}
	p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(a.log), progressbar.OptionSetWidth(24), progressbar.OptionClearOnFinish())
	return p
}

func (p *tmnsProgress) add(m *tmns.Message) {
	p.bytes, p.reached = p.bytes+uint64(m.Len()), max(p.reached, m.Time)
	if p.bar == nil || time.Since(p.drawn) < 100*time.Millisecond {
		return
	}
	p.drawn = time.Now()
	rate := float64(p.bytes) / max(p.drawn.Sub(p.began).Seconds(), 0.1)
	p.bar.Describe(fmt.Sprintf("%s %9s %6.2f MB/s", p.reached.UTC().Format(time.TimeOnly), tmnsBytes(p.bytes), rate/1e6))
	if p.last != 0 {
		done := float64(p.reached-p.first) / float64(p.last-p.first)
		p.bar.Set(int(min(max(done, 0), 0.999) * tmnsProgressSteps))
	}
}

func (p *tmnsProgress) clear() {
	if p.bar != nil {
		p.bar.Finish()
	}
}
