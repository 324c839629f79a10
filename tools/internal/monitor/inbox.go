package monitor

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mib"
)

// Limits of an inbox. Beyond them datagrams stay with the kernel, which drops and counts the excess.
const (
	inboxBytes     = 64 << 20
	inboxDatagrams = 1 << 18
)

// An inbox empties a socket while a sink is busy. Every board sends on the same tick, and an
// unprivileged socket holds only a fraction of one burst, so reading cannot wait for a disk or a screen.
type inbox struct {
	filled, emptied chan struct{}

	mu      sync.Mutex
	waiting bundle
}

// A bundle is datagrams in the order they came, end to end in data.
type bundle struct {
	data      []byte
	envelopes []envelope
}

type envelope struct {
	size int
	from netip.AddrPort
	at   time.Time
}

func newInbox() *inbox {
	return &inbox{filled: make(chan struct{}, 1), emptied: make(chan struct{}, 1)}
}

// fill reads from conn until that fails or ctx ends.
func (in *inbox) fill(ctx context.Context, conn *udp.Conn) error {
	if err := conn.SetReadDeadline(time.Time{}); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { conn.SetReadDeadline(time.Unix(1, 0)) })()
	batch := udp.NewBatch(udp.MaxBatch, mib.MaxSize+1)
	for {
		n, err := conn.ReadBatch(batch)
		full := in.add(batch[:n], time.Now())
		if full {
			select {
			case <-in.emptied:
			case <-ctx.Done():
			}
		}
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (in *inbox) add(batch []udp.Message, now time.Time) (full bool) {
	defer signal(in.filled)
	in.mu.Lock()
	defer in.mu.Unlock()
	b := &in.waiting
	for _, m := range batch {
		b.data, b.envelopes = append(b.data, m.Data...), append(b.envelopes, envelope{len(m.Data), m.Addr, now})
	}
	return len(b.data) >= inboxBytes || len(b.envelopes) >= inboxDatagrams
}

// swap fills b with all that has come, and takes b's memory for what comes next.
func (in *inbox) swap(b *bundle) {
	defer signal(in.emptied)
	in.mu.Lock()
	defer in.mu.Unlock()
	*b, in.waiting = in.waiting, bundle{b.data[:0], b.envelopes[:0]}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
