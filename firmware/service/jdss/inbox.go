package jdss

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// How much the inbox keeps, packed: a little for a watcher that reconnects, and
// more of what an attached one has yet to read.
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
	watchers []*uint64 // the last Seq that each has been given
	newest   service.Value[uint64]
}

// add keeps a delivery, whose XML is given packed.
func (b *inbox) add(d gateway.Delivery, packed []byte) {
	l := letter{packed: packed, Received: Received{
		Time: time.Now().UTC(), Sender: d.Sender.ID, Address: d.Address, Stack: d.Stack,
		Via: d.Via.String(), Type: d.Message.Kind, MessageID: d.Message.ID,
	}}
	b.mu.Lock()
	defer b.mu.Unlock()
	last, _ := b.newest.Get()
	l.Seq = last + 1
	b.letters, b.size = append(b.letters, l), b.size+len(l.packed)+letterCost
	awaits := func(seq *uint64) bool { return *seq < b.letters[0].Seq }
	for len(b.letters) > 1 && (b.size > inboxWatched || b.size > inboxIdle && !slices.ContainsFunc(b.watchers, awaits)) {
		b.size -= len(b.letters[0].packed) + letterCost
		b.letters[0], b.letters = letter{}, b.letters[1:]
	}
	b.newest.Set(l.Seq)
}

// next moves seq to the oldest letter past it, or else returns a channel that is closed when there is one.
func (b *inbox) next(seq *uint64) (letter, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	newest, changed := b.newest.Get()
	if *seq >= newest {
		return letter{}, changed
	}
	l := b.letters[len(b.letters)-int(min(newest-*seq, uint64(len(b.letters))))]
	l.Missed, *seq = l.Seq-*seq-1, l.Seq
	return l, nil
}

func (b *inbox) attach(seq *uint64) (detach func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.watchers = append(b.watchers, seq)
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.watchers = slices.DeleteFunc(b.watchers, func(other *uint64) bool { return other == seq })
	}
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
	defer b.attach(&seq)()
	for ctx.Err() == nil {
		l, wait := b.next(&seq)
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
		l.XML = string(xml)
		if err := fn(l.Received); err != nil {
			return err
		}
	}
	return nil
}
