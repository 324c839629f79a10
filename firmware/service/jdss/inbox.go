package jdss

import (
	"context"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// How much the inbox keeps, packed: a little for a watcher that reconnects, and
// more while one is attached, for a burst that it is slow to read.
const (
	inboxIdle    = 256 << 10
	inboxWatched = 2 << 20
	letterCost   = 300
)

// Received is one message from a peer, and an event of the call "jdss.watch".
type Received struct {
	Seq uint64 `json:"seq"` // counts from 1 each time the service is loaded
	// Missed is how many messages before this one the watcher was too slow for.
	Missed    uint64       `json:"missed,omitempty"`
	Time      time.Time    `json:"time"`
	Sender    string       `json:"sender"` // the GatewayID
	Address   nffi.Address `json:"address"`
	Stack     gateway.Mode `json:"stack"`
	Via       string       `json:"via"`
	Type      jdssdm.Kind  `json:"type"`
	MessageID string       `json:"message_id"`
	XML       string       `json:"xml"`
}

type letter struct {
	Received // less its XML
	packed   []byte
}

// An inbox holds the latest deliveries. Watchers read at their own pace, so none can delay the gateway.
type inbox struct {
	mu       sync.Mutex
	letters  []letter
	size     int
	watchers int
	newest   service.Value[uint64]
}

func (b *inbox) add(d gateway.Delivery) {
	l := letter{packed: gateway.Pack(d.Message.XML), Received: Received{
		Time: time.Now().UTC(), Sender: d.Sender.ID, Address: d.Address, Stack: d.Stack,
		Via: d.Via.String(), Type: d.Message.Kind, MessageID: d.Message.ID,
	}}
	b.mu.Lock()
	defer b.mu.Unlock()
	last, _ := b.newest.Get()
	l.Seq = last + 1
	b.letters, b.size = append(b.letters, l), b.size+len(l.packed)+letterCost
	for len(b.letters) > 1 && (b.size > inboxWatched || b.size > inboxIdle && b.watchers == 0) {
		b.size -= len(b.letters[0].packed) + letterCost
		b.letters[0], b.letters = letter{}, b.letters[1:]
	}
	b.newest.Set(l.Seq)
}

// after returns the oldest letter past seq, or else a channel that is closed when there is one.
func (b *inbox) after(seq uint64) (letter, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	newest, changed := b.newest.Get()
	if seq >= newest {
		return letter{}, changed
	}
	return b.letters[len(b.letters)-int(min(newest-seq, uint64(len(b.letters))))], nil
}

func (b *inbox) attach(change int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.watchers += change
}

// LastSeq returns the Seq of the latest message, or 0.
func (s *Service) LastSeq() uint64 {
	seq, _ := s.inbox.newest.Get()
	return seq
}

// Watch passes fn each message after the one numbered seq, until ctx ends or fn fails.
func (s *Service) Watch(ctx context.Context, seq uint64, fn func(Received) error) error {
	return s.inbox.watch(ctx, seq, fn)
}

// WatchSent is Watch for the messages that Send accepts, from the oldest that is kept.
func (s *Service) WatchSent(ctx context.Context, fn func(Received) error) error {
	return s.sent.watch(ctx, 0, fn)
}

func (b *inbox) watch(ctx context.Context, seq uint64, fn func(Received) error) error {
	b.attach(1)
	defer b.attach(-1)
	for ctx.Err() == nil {
		l, wait := b.after(seq)
		if wait != nil {
			select {
			case <-wait:
			case <-ctx.Done():
			}
			continue
		}
		xml, err := gateway.Unpack(l.packed)
		if err != nil {
			return err
		}
		l.XML, l.Missed, seq = string(xml), l.Seq-seq-1, l.Seq
		if err := fn(l.Received); err != nil {
			return err
		}
	}
	return nil
}
