package irig168

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// Limits of a [Queue].
const (
	queueDepth = 256
	queueBytes = 1 << 20
	keptBuffer = 2048 // a larger payload's buffer is not reused
)

// A Delivery is one Real-Time Data PDU that a client received.
type Delivery struct {
	// Classification is the higher of the session's and the PDU's own.
	// A marking that the standard does not list counts as top secret.
	Classification irig168.Classification
	DataType       irig168.DataType
	Session        uint8
	Sequence       uint8
	Sent           time.Time // by the server's clock
	Lost           uint64    // PDUs missing just before this one
	Data           []byte    // the payload

	Frame  geo.Frame      // TSPI only: the session's
	Sample irig168.Sample // TSPI only: in Frame
}

// NewDelivery describes a data event of a session of type d. It borrows the event's Data.
func NewDelivery(d irig168.DataType, e *irig168.Event) Delivery {
	return Delivery{
		Classification: max(listed(e.Terms.Classification), listed(e.Header.Classification)),
		DataType:       d, Session: e.Header.Session, Sequence: e.Header.Sequence,
		Sent: e.Time, Lost: e.Lost, Data: e.Data, Frame: e.Terms.Frame, Sample: e.Sample,
	}
}

func listed(c irig168.Classification) irig168.Classification {
	if c < irig168.Unclassified || c > irig168.TopSecret {
		return irig168.TopSecret
	}
	return c
}

// A Queue holds a client's deliveries for one reader. When the reader is 256 deliveries
// or 1 MiB behind, new ones are dropped and counted: the client never waits.
type Queue struct {
	client     *Client
	full, free chan *Delivery
	lent       *Delivery
	bytes      atomic.Int64
	dropped    atomic.Uint64
}

// Subscribe returns a queue of all that the client receives from now on, in this session and later ones.
func (c *Client) Subscribe() *Queue {
	q := &Queue{client: c, full: make(chan *Delivery, queueDepth), free: make(chan *Delivery, queueDepth+1)}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queues = append(c.queues, q)
	return q
}

// Next waits for a delivery, which is valid until Next is called again. It fails only when ctx ends.
func (q *Queue) Next(ctx context.Context) (*Delivery, error) {
	if d := q.lent; d != nil && cap(d.Data) <= keptBuffer {
		q.free <- d // has room for all that can exist
	}
	q.lent = nil
	select {
	case q.lent = <-q.full:
		q.bytes.Add(-int64(len(q.lent.Data)))
		return q.lent, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// Dropped returns how many deliveries found the queue full.
func (q *Queue) Dropped() uint64 { return q.dropped.Load() }

// Close stops the queue from being filled.
func (q *Queue) Close() {
	q.client.mu.Lock()
	defer q.client.mu.Unlock()
	q.client.queues = slices.DeleteFunc(q.client.queues, func(other *Queue) bool { return other == q })
}

// offer copies d. Only one goroutine at a time calls it.
func (q *Queue) offer(d *Delivery) {
	if len(q.full) == queueDepth || q.bytes.Load()+int64(len(d.Data)) > queueBytes {
		q.dropped.Add(1)
		return
	}
	var slot *Delivery
	select {
	case slot = <-q.free:
	default:
		slot = new(Delivery)
	}
	data := append(slot.Data[:0], d.Data...)
	*slot = *d
	slot.Data = data
	q.bytes.Add(int64(len(data)))
	q.full <- slot
}
