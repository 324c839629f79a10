package ltc

import (
	"context"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// sendTimeout is how long a stuck link may hold up one batch.
const sendTimeout = time.Second

// A marking is what a socket puts in its IP headers. Each has its own socket.
type marking struct{ dscp, ttl uint8 }

type route struct {
	to netip.AddrPort
	marking
}

// A queue holds datagrams end to end.
type queue struct {
	data    []byte
	entries []entry
}

type entry struct {
	end int
	route
}

// add queues a valid message, and returns its wire form.
func (q *queue) add(m *tmns.Message, r route) []byte {
	start := len(q.data)
	q.data, _ = m.Append(q.data)
	q.entries = append(q.entries, entry{len(q.data), r})
	return q.data[start:]
}

// A sender is the state of one Run.
type sender struct {
	*Source
	conns map[marking]*udp.Conn
	taken queue
	batch []udp.Message
}

// Run sends what is queued, and ends messages when their delay is up. When ctx
// ends it sends the open messages too.
func (s *Source) Run(ctx context.Context) error {
	s.init()
	// The ports of the last run are forgotten only now, since the sink may read their echoes after it ends.
	s.Ledger.mu.Lock()
	s.Ledger.ports = nil
	s.Ledger.mu.Unlock()
	w := sender{Source: s, conns: map[marking]*udp.Conn{}}
	defer w.close()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for stopping := false; !stopping; {
		select {
		case <-ctx.Done():
			stopping = true
		case <-s.wake:
		case <-timer.C:
		}
		if due := w.collect(stopping); due != 0 {
			timer.Reset(due - time.Since(s.start))
		}
		w.transmit()
	}
	return nil
}

// collect ends the messages that are due, or all of them, and takes over the
// queue. It returns when the next is due, or 0.
func (w *sender) collect(all bool) time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if now := time.Since(w.start); all || w.due != 0 && now >= w.due {
		w.due = 0
		for _, o := range w.outlets {
			if all {
				o.packer.Flush()
			}
			if due, waiting := o.packer.Tick(now); waiting && (w.due == 0 || due < w.due) {
				w.due = due
			}
		}
	}
	w.taken, w.queue = w.queue, queue{w.taken.data[:0], w.taken.entries[:0]}
	return w.due
}

// transmit sends each run of datagrams with the same marking as one batch.
func (w *sender) transmit() {
	start, entries := 0, w.taken.entries
	for i, e := range entries {
		w.batch, start = append(w.batch, udp.Message{Data: w.taken.data[start:e.end], Addr: e.to}), e.end
		if i+1 == len(entries) || entries[i+1].marking != e.marking || len(w.batch) == udp.MaxBatch {
			w.write(e.marking, w.batch)
			w.batch = w.batch[:0]
		}
	}
}

// write counts each datagram that cannot be sent, and goes on with the next.
func (w *sender) write(m marking, batch []udp.Message) {
	conn, err := w.conn(m)
	if err == nil {
		conn.SetWriteDeadline(time.Now().Add(sendTimeout))
	}
	for len(batch) > 0 {
		n := 0
		if conn != nil {
			if n, err = conn.WriteBatch(batch); err == nil {
				return
			}
		}
		w.Problem("send_failed", batch[n].Addr, err)
		batch = batch[n+1:]
	}
}

func (w *sender) conn(m marking) (*udp.Conn, error) {
	if conn := w.conns[m]; conn != nil {
		return conn, nil
	}
	conn, err := udp.Open(udp.Config{Interface: w.Interface, DSCP: m.dscp, TTL: m.ttl, WriteBuffer: maxQueue})
	if err != nil {
		return nil, err
	}
	w.conns[m] = conn
	w.Ledger.mu.Lock()
	defer w.Ledger.mu.Unlock()
	w.Ledger.ports = append(w.Ledger.ports, conn.LocalAddr().Port())
	return conn, nil
}

func (w *sender) close() {
	for _, conn := range w.conns {
		conn.Close()
	}
}
