package console

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// maxSessions bounds the connections on one line. One more ends the oldest, whose laptop has
// most likely been unplugged.
const maxSessions = 8

// ErrUnplugged is why a line ends when its port hangs up.
var ErrUnplugged = errors.New("it was unplugged or closed")

// A Line is one end of a serial line. The board's end is a net.Listener; the laptop's end dials.
type Line struct {
	port      io.ReadWriteCloser
	side      side
	outgoing  chan []byte
	accepted  chan net.Conn
	ctx       context.Context
	fail      context.CancelCauseFunc
	streams   sync.WaitGroup // the sessions' goroutines
	written   chan struct{}  // closed once the writer has stopped
	closed    chan struct{}  // ends a writer that did not get to the end of its queue
	baud      atomic.Int32
	closeOnce func() error
	typed     chan byte
	busyUntil time.Time // only the reader uses it

	mu       sync.Mutex
	sessions []*session
}

// Listen returns the board's end of port. The Line owns port, whose Close must end a Read.
func Listen(port io.ReadWriteCloser) *Line { return newLine(port, board) }

// Connect returns the laptop's end of port. The Line owns port, whose Close must end a Read.
func Connect(port io.ReadWriteCloser) *Line { return newLine(port, laptop) }

func newLine(port io.ReadWriteCloser, s side) *Line {
	l := &Line{port: port, side: s, written: make(chan struct{}), closed: make(chan struct{}), typed: make(chan byte, typedBuffer)}
	l.outgoing, l.accepted = make(chan []byte, 4*maxSessions), make(chan net.Conn, maxSessions)
	l.ctx, l.fail = context.WithCancelCause(context.Background())
	l.closeOnce = sync.OnceValue(l.close)
	l.baud.Store(usualBaud)
	go l.read()
	go l.write()
	return l
}

// SetBaud tells the line the speed of its port, so that a slow frame is not taken for a lost one.
// 0 is a speed that is not known.
func (l *Line) SetBaud(baud int) {
	if baud > 0 {
		l.baud.Store(int32(min(max(baud, 10), usualBaud)))
	}
}

// Accept waits for a laptop to dial.
func (l *Line) Accept() (net.Conn, error) {
	select {
	case c := <-l.accepted:
		return c, nil
	case <-l.ctx.Done():
		return nil, context.Cause(l.ctx)
	}
}

// Dial opens a connection to the board, trying until it answers or ctx ends: it may be booting.
func (l *Line) Dial(ctx context.Context) (net.Conn, error) { return l.open(ctx, rand.Uint32()) }

func (l *Line) open(ctx context.Context, session uint32) (net.Conn, error) {
	s := l.add(session)
	for {
		l.send(frame{kind: kindOpen, session: s.id})
		select {
		case <-s.acked:
			return s.start(), nil
		case <-time.After(retryAfter):
		case <-s.ctx.Done():
			l.remove(s)
			return nil, context.Cause(s.ctx)
		case <-ctx.Done():
			l.remove(s)
			return nil, context.Cause(ctx)
		}
	}
}

// Addr implements net.Listener.
func (l *Line) Addr() net.Addr { return &net.UnixAddr{Net: "serial", Name: "console"} }

// Close ends every connection, tells the other end if the port lets it, and closes the port.
func (l *Line) Close() error { return l.closeOnce() }

func (l *Line) close() error {
	defer close(l.closed)
	l.mu.Lock() // no session starts from here on
	l.fail(net.ErrClosed)
	l.mu.Unlock()
	l.streams.Wait()
	select {
	case l.outgoing <- nil:
	default:
	}
	select {
	case <-l.written:
	case <-time.After(retryAfter):
	}
	return l.port.Close()
}

// send queues a frame. One that finds the queue full is lost, as it might be on the wire.
func (l *Line) send(f frame) {
	f.from = l.side
	select {
	case l.outgoing <- f.encode():
	default:
	}
}

// write sends each frame in one call, so that nothing else in this process lands inside it.
func (l *Line) write() {
	defer close(l.written)
	for {
		var b []byte
		select {
		case b = <-l.outgoing:
		case <-l.closed:
		}
		if b == nil {
			return
		}
		if _, err := l.port.Write(b); err != nil {
			l.fail(fmt.Errorf("the serial port failed: %w", err))
			return
		}
	}
}

func (l *Line) read() {
	r := frameReader{Reader: bufio.NewReader(l.port), typed: l.keyPressed}
	for {
		f, err := r.next()
		if err != nil {
			if errors.Is(err, io.EOF) {
				err = ErrUnplugged
			}
			l.fail(fmt.Errorf("the serial port failed: %w", err))
			return
		}
		if f.from != l.side {
			l.noteFrame(f)
			l.dispatch(f)
		}
	}
}

func (l *Line) dispatch(f frame) {
	s := l.find(f.session)
	if s == nil && f.kind == kindOpen && l.side == board && len(l.accepted) < cap(l.accepted) {
		s = l.add(f.session)
		l.accepted <- s.start()
	}
	if s != nil {
		s.receive(f)
	} else if f.kind == kindData {
		l.send(frame{kind: kindUnknown, session: f.session})
	}
}
