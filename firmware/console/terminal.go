package console

import (
	"bytes"
	"context"
	"time"
)

const (
	// typedBuffer holds a few pasted lines.
	typedBuffer = 4096
	// busyFor is how long after a frame the line is taken to be a program's, whose spoilt frames must
	// not pass for typing. A laptop that is still there sends its next sign of life before that.
	busyFor = 2 * pingEvery
)

// Typed returns the bytes that arrive outside frames while no program is using the line. Those that
// are not taken are lost.
func (l *Line) Typed() <-chan byte { return l.typed }

// Done is closed when the line has ended.
func (l *Line) Done() <-chan struct{} { return l.ctx.Done() }

// Write sends text, between frames, to a person with a terminal program.
func (l *Line) Write(text []byte) (int, error) {
	if len(text) == 0 {
		return 0, nil
	}
	select {
	case l.outgoing <- bytes.Clone(text):
		return len(text), nil
	case <-l.ctx.Done():
		return 0, context.Cause(l.ctx)
	}
}

func (l *Line) noteFrame(f frame) {
	if f.kind == kindClose {
		l.busyUntil = time.Time{}
	} else if f.kind == kindOpen || l.find(f.session) != nil {
		l.busyUntil = time.Now().Add(busyFor)
	}
}

func (l *Line) keyPressed(c byte) {
	if l.side == board && time.Now().After(l.busyUntil) && len(l.typed) < cap(l.typed) {
		l.typed <- c
	}
}
