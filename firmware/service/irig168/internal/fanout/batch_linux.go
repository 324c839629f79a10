package fanout

import (
	"net/netip"
	"time"

	"golang.org/x/sys/unix"
)

const (
	batchSize = 256
	arenaSize = 128 << 10

	// isolation is how long lanes send for themselves after the trunk was found full.
	isolation = 30 * time.Second
)

// A batch is datagrams that wait for Flush.
type batch struct {
	n        int
	lanes    [batchSize]uint8
	headers  [batchSize]mmsghdr
	messages [batchSize]message
	arena    []byte
}

// Send copies b, of at most 64 KiB, to go out by the next Flush. Lane 0 answers the latest datagram.
func (s *Socket) Send(id uint8, to netip.AddrPort, b []byte) {
	q := &s.batch
	if q.n == batchSize || len(q.arena)+len(b) > cap(q.arena) {
		s.Flush()
	}
	start := len(q.arena)
	q.arena = append(q.arena, b...)
	m := &q.messages[q.n]
	m.address(s.lanes[id].local, to)
	m.describe(&q.headers[q.n].header, q.arena[start:])
	q.lanes[q.n] = id
	q.n++
}

// Flush sends what Send was given. It never waits: a datagram whose lane is full has failed.
func (s *Socket) Flush() {
	q := &s.batch
	for i := 0; i < q.n; {
		n := s.sendByTrunk(q.headers[i:q.n])
		if n == 0 {
			s.sendByLane(i)
		}
		i += max(n, 1)
	}
	q.n, q.arena = 0, q.arena[:0]
}

func (s *Socket) sendByTrunk(headers []mmsghdr) int {
	if !s.cloggedAt.IsZero() && time.Since(s.cloggedAt) < isolation {
		return 0
	}
	n, err := sendMany(s.lanes[trunk].fd, headers)
	if s.cloggedAt = (time.Time{}); err == unix.EAGAIN {
		s.cloggedAt = time.Now()
	}
	return n
}

func (s *Socket) sendByLane(i int) {
	q := &s.batch
	l := &s.lanes[q.lanes[i]]
	if !l.open {
		l = &s.lanes[0]
	}
	_, err := sendMany(l.fd, q.headers[i:i+1])
	if err == unix.ECONNREFUSED {
		err = ErrRefused
	}
	if err != nil {
		s.failed(q.lanes[i], q.messages[i].peerAddr(), err)
	}
}
