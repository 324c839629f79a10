package mib

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A Subscription is a queue of the records that the service makes, whether or not
// the network takes them. When it is full, new records are dropped and counted.
type Subscription struct {
	owner      *subscribers
	free, full chan []byte
	lent       []byte // behind record
	record     wire.Record
	dropped    atomic.Uint64
}

type subscribers struct {
	mu  sync.Mutex
	all []*Subscription
}

// Subscribe returns a queue of up to depth records, each at most 1280 bytes.
func (s *Service) Subscribe(depth int) *Subscription {
	depth = max(depth, 1)
	sub := &Subscription{owner: &s.subscribers, free: make(chan []byte, depth), full: make(chan []byte, depth)}
	for range depth {
		sub.free <- nil
	}
	sub.owner.mu.Lock()
	defer sub.owner.mu.Unlock()
	sub.owner.all = append(sub.owner.all, sub)
	return sub
}

// Next waits for a record, which is valid until the next call. It fails only when
// ctx ends. It is for one goroutine at a time.
func (s *Subscription) Next(ctx context.Context) (*wire.Record, error) {
	select {
	case next := <-s.full:
		s.free <- s.lent
		s.lent = next
		s.record.Decode(next)
		return &s.record, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Dropped returns how many records found the queue full.
func (s *Subscription) Dropped() uint64 { return s.dropped.Load() }

// Close stops records from joining the queue.
func (s *Subscription) Close() {
	s.owner.mu.Lock()
	defer s.owner.mu.Unlock()
	s.owner.all = slices.DeleteFunc(s.owner.all, func(other *Subscription) bool { return other == s })
}

func (s *subscribers) publish(record []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sub := range s.all {
		select {
		case buf := <-sub.free:
			sub.full <- append(buf[:0], record...)
		default:
			sub.dropped.Add(1)
		}
	}
}
