package console

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync/atomic"
	"time"
)

const (
	// retryAfter is the time between two tries to open a session.
	retryAfter = 300 * time.Millisecond
	// An idle laptop gives a sign of life every pingEvery, and either end gives up after silenceLimit.
	pingEvery    = 2 * time.Second
	silenceLimit = time.Minute
)

var (
	errSilent    = errors.New("the other end of the serial line has stopped answering")
	errRestarted = errors.New("the other end of the serial line has restarted")
)

// A session is one connection. It keeps one data frame in flight, which fills a UART well enough.
// The user holds one end of a pipe; transmit and deliver work the other.
type session struct {
	line *Line
	id   uint32
	ctx  context.Context
	end  context.CancelCauseFunc

	heard     chan struct{} // any frame came
	acked     chan struct{} // confirmed was set
	confirmed atomic.Uint32
	inbox     chan []byte
	expected  uint32 // the next offset to arrive; only the line's reader uses it
}

func (l *Line) add(id uint32) *session {
	s := &session{line: l, id: id, heard: make(chan struct{}, 1), acked: make(chan struct{}, 1), inbox: make(chan []byte, 8)}
	s.ctx, s.end = context.WithCancelCause(l.ctx)
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.sessions) == maxSessions {
		l.sessions[0].end(errors.New("too many connections on the serial line"))
		l.sessions = slices.Delete(l.sessions, 0, 1)
	}
	l.sessions = append(l.sessions, s)
	return s
}

func (l *Line) find(id uint32) *session {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.sessions, func(s *session) bool { return s.id == id }); i >= 0 {
		return l.sessions[i]
	}
	return nil
}

// remove ends s and tells the other end.
func (l *Line) remove(s *session) {
	s.end(net.ErrClosed)
	l.send(frame{kind: kindClose, session: s.id})
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sessions = slices.DeleteFunc(l.sessions, func(other *session) bool { return other == s })
}

// start returns the user's end of the connection.
func (s *session) start() net.Conn {
	user, ours := net.Pipe()
	go s.deliver(ours)
	s.line.mu.Lock()
	defer s.line.mu.Unlock()
	if s.line.ctx.Err() == nil {
		s.line.streams.Go(s.keepAlive)
		s.line.streams.Go(func() { s.transmit(ours) })
	}
	return conn{user, s}
}

func (s *session) receive(f frame) {
	raise(s.heard)
	switch f.kind {
	case kindAck:
		s.confirmed.Store(f.offset)
		raise(s.acked)
	case kindClose:
		s.end(io.EOF)
	case kindUnknown:
		s.end(errRestarted)
	case kindOpen, kindData:
		// A frame may overlap what has arrived. With the inbox full it is left to be sent again.
		if seen := s.expected - f.offset; seen < uint32(len(f.data)) && len(s.inbox) < cap(s.inbox) {
			s.inbox <- bytes.Clone(f.data[seen:])
			s.expected += uint32(len(f.data)) - seen
		}
		s.line.send(frame{kind: kindAck, session: s.id, offset: s.expected})
	}
}

// deliver hands the user what has arrived, even after the session's end, and then closes the pipe.
func (s *session) deliver(pipe net.Conn) {
	defer pipe.Close()
	defer context.AfterFunc(s.ctx, func() { pipe.SetWriteDeadline(time.Now().Add(silenceLimit)) })()
	for s.ctx.Err() == nil || len(s.inbox) > 0 {
		select {
		case data := <-s.inbox:
			if _, err := pipe.Write(data); err != nil {
				return
			}
		case <-s.ctx.Done():
		}
	}
}

// transmit sends what the user writes, until the user closes the connection or it ends.
func (s *session) transmit(pipe net.Conn) {
	defer s.line.remove(s)
	defer context.AfterFunc(s.ctx, func() { pipe.SetReadDeadline(time.Unix(0, 0)) })()
	buffer, pace, offset := make([]byte, maxData), newPace(), uint32(0)
	for {
		n, err := pipe.Read(buffer)
		if err != nil {
			return
		}
		for data := buffer[:n]; len(data) > 0; {
			size, onWire := pace.next(len(data), int(s.line.baud.Load()))
			began := time.Now()
			taken := s.offer(offset, data, size, pace.patience(onWire))
			if s.ctx.Err() != nil {
				return
			}
			pace.learn(taken > 0, time.Since(began)-onWire)
			data, offset = data[taken:], offset+taken
		}
	}
}

// offer sends size bytes of data once, and returns how many of data the other end now has.
func (s *session) offer(offset uint32, data []byte, size int, patience time.Duration) uint32 {
	s.line.send(frame{kind: kindData, session: s.id, offset: offset, data: data[:size]})
	timeout := time.After(patience)
	for {
		select {
		case <-s.acked:
			if taken := s.confirmed.Load() - offset; taken > 0 && taken <= uint32(len(data)) {
				return taken
			}
		case <-timeout:
			return 0
		case <-s.ctx.Done():
			return 0
		}
	}
}

func (s *session) keepAlive() {
	for silent := time.Duration(0); silent < silenceLimit; {
		select {
		case <-s.heard:
			silent = 0
		case <-time.After(pingEvery):
			silent += pingEvery
			if s.line.side == laptop {
				s.line.send(frame{kind: kindData, session: s.id})
			}
		case <-s.ctx.Done():
			return
		}
	}
	s.end(errSilent)
}

func raise(signal chan struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}

// A conn is the user's end of the pipe. It says why the session ended, where a pipe says only that it did.
type conn struct {
	net.Conn
	session *session
}

func (c conn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if err == io.EOF {
		err = context.Cause(c.session.ctx)
	}
	return n, err
}

func (c conn) Write(b []byte) (int, error) {
	n, err := c.Conn.Write(b)
	if cause := context.Cause(c.session.ctx); err == io.ErrClosedPipe && cause != nil && cause != io.EOF {
		err = cause
	}
	return n, err
}
