package udp

import (
	"fmt"
	"net/netip"
	"time"
)

// A stream is dense while denseRun datagrams come within denseWithin. The pause is short enough for
// Linux's default socket buffer to hold what a gigabit link brings meanwhile.
const (
	denseRun    = 32
	denseWithin = 8 * time.Millisecond
	pause       = 200 * time.Microsecond
)

// An Intake is a socket that only receives, and is made for high rates. Waking for each datagram of
// a dense stream costs more than reading it, so there it pauses to let a batch gather. A sparse stream
// is not delayed. Only one goroutine may read.
type Intake struct {
	conn    *Conn
	close   func() error
	density density
	drained bool // the last read emptied the queue
}

// OpenIntake binds a socket and joins its groups.
func OpenIntake(cfg Config) (*Intake, error) {
	conn, err := Open(cfg)
	if err != nil {
		return nil, err
	}
	in := &Intake{conn: conn}
	if in.close, err = conn.leavePoller(); err != nil {
		conn.Close()
		return nil, fmt.Errorf("udp: %w", err)
	}
	return in, nil
}

// ReadBatch is like [Conn.ReadBatch].
func (in *Intake) ReadBatch(batch []Message) (int, error) {
	if in.drained && in.density.dense {
		doze(pause)
	}
	n, err := in.conn.ReadBatch(batch)
	in.drained = n < min(len(batch), MaxBatch)
	in.density.count(time.Now(), n)
	return n, err
}

// Dropped is like [Conn.Dropped].
func (in *Intake) Dropped() uint32 { return in.conn.Dropped() }

// LocalAddr is like [Conn.LocalAddr].
func (in *Intake) LocalAddr() netip.AddrPort { return in.conn.LocalAddr() }

// Close leaves the groups and closes the socket. A waiting read returns an error.
func (in *Intake) Close() error { return in.close() }

// A density tells a dense stream from a sparse one, a run of datagrams at a time.
type density struct {
	dense bool
	began time.Time // the present run
	run   int
}

func (d *density) count(now time.Time, datagrams int) {
	if now.Sub(d.began) > denseWithin {
		*d = density{began: now}
	}
	if d.run += datagrams; d.run >= denseRun {
		*d = density{dense: true, began: now}
	}
}
