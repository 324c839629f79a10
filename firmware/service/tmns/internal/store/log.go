// Package store keeps every message that a node handles in one log: the recent
// part in a ring in memory, and the recorded part in segment files.
//
// Appending never waits for the disk or for a reader. The recorder and each
// reader follow behind at their own pace, with nothing but a position, and a
// reader that leaves the ring carries on from the files. That is why past flows
// into live without a gap, and why a stalled reader costs nobody anything.
package store

import (
	"encoding/binary"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// MaxMessage is the longest message in the log: any UDP datagram fits.
const MaxMessage = 64 << 10

// leastChunks spares readers of live data the files, unless they fall this far behind.
const leastChunks = 8

// A Pos is a place in the log, in bytes. What this process appends starts at 0;
// earlier recordings lie below.
type Pos int64

// The ends of the log.
const (
	Oldest Pos = math.MinInt64
	Never  Pos = math.MaxInt64
)

// A Log is safe for concurrent use.
type Log struct {
	mu       sync.Mutex
	ring     []chunk // oldest first
	head     Pos
	written  Pos             // what lies below is in a file, or lost
	stuckAt  Pos             // 1 more than written, when Yield last waited in vain
	waiters  []chan struct{} // of readers
	recorder chan struct{}   // woken by a full chunk, or by news after a quiet spell

	files files
}

// A chunk is up to MaxMessage bytes of whole messages.
type chunk struct {
	start Pos
	data  []byte
}

// New returns an empty log whose ring may grow to size bytes.
func New(size int) *Log {
	return &Log{ring: make([]chunk, 0, max(size/MaxMessage, 2)), recorder: make(chan struct{}, 1)}
}

// Append copies in one message, which has been decoded without error and is no
// longer than MaxMessage. Readers learn of it at the next Wake.
func (l *Log) Append(message []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.written == l.head {
		signal(l.recorder)
	}
	if n := len(l.ring); n == 0 || len(l.ring[n-1].data)+len(message) > MaxMessage {
		l.nextChunk()
		signal(l.recorder)
	}
	c := &l.ring[len(l.ring)-1]
	c.data = append(c.data, message...)
	l.head += Pos(len(message))
}

// nextChunk grows the ring only to keep what is in no file yet. So a recorder that keeps up
// needs little memory, and a first burst is not held up by the faults of fresh pages.
func (l *Log) nextChunk() {
	if n := len(l.ring); n < cap(l.ring) && (n < leastChunks || l.ring[1].start > l.written) {
		l.ring = append(l.ring, chunk{l.head, make([]byte, 0, MaxMessage)})
		return
	}
	reused := l.ring[0].data[:0]
	l.ring = append(slices.Delete(l.ring, 0, 1), chunk{l.head, reused})
}

// Wake tells waiting readers that there is more.
func (l *Log) Wake() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, w := range l.waiters {
		signal(w)
	}
}

// Yield gives a recorder that is half a ring behind a moment to catch up, so that
// a burst from a socket's queue does not overrun it. If the recorder does not
// move, as when the disk stalls, Yield does not wait again until it has.
func (l *Log) Yield() {
	const step, steps = 250 * time.Microsecond, 20
	l.mu.Lock()
	defer l.mu.Unlock()
	before := l.written
	for i := 0; l.head-before > Pos(cap(l.ring)*MaxMessage/2) && l.written == before && l.stuckAt != before+1; i++ {
		if i == steps {
			l.stuckAt = before + 1
			return
		}
		l.mu.Unlock()
		time.Sleep(step)
		l.mu.Lock()
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Head returns the position of the next message.
func (l *Log) Head() Pos {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.head
}

// recent returns the messages from pos to the end of their chunk. If pos has
// left the ring, it returns the oldest chunk, so start is greater than pos.
// The caller holds l.mu.
func (l *Log) recent(pos Pos) (data []byte, start Pos) {
	if len(l.ring) == 0 {
		return nil, l.head
	}
	c := l.ring[max(sort.Search(len(l.ring), func(i int) bool { return l.ring[i].start > pos })-1, 0)]
	start = max(pos, c.start)
	return c.data[start-c.start:], start
}

// eachHeader visits a run of messages, and reports whether it was whole.
func eachHeader(run []byte, visit func(mdid uint32, t tmns.Time)) bool {
	for len(run) > 0 {
		n, err := tmns.Length(run)
		if err != nil || n > len(run) {
			return false
		}
		visit(binary.BigEndian.Uint32(run[4:]), tmns.NewTime(binary.BigEndian.Uint32(run[16:]), binary.BigEndian.Uint32(run[20:])))
		run = run[n:]
	}
	return true
}
