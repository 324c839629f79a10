package jdss

import (
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// A sentItem is in the repair window of a set without full sync. It stays
// pending, so that after a restart it is sent again for whoever missed it.
type sentItem struct {
	*item
	set   uint32
	until time.Duration
}

// keepSent is how long that lasts, if newer messages do not push it out.
const keepSent = time.Hour

// transmitted is told when the last segment of o has left.
func (s *stack) transmitted(now Time, o *outgoing) {
	if o.item == nil {
		return
	}
	if o.set.FullSync {
		s.g.release(o.item)
		return
	}
	s.sent = append(s.sent, sentItem{o.item, o.set.Number, now.Mono + keepSent})
	inSet := 0
	for i, sent := range slices.Backward(s.sent) {
		if sent.set != o.set.Number {
			continue
		}
		if inSet++; inSet > o.set.Window {
			s.g.release(sent.item)
			s.sent = slices.Delete(s.sent, i, i+1)
			return
		}
	}
}

// retire releases the sent items whose time is up, and returns when the next one's is.
func (s *stack) retire(now Time) time.Duration {
	for ; len(s.sent) > 0; s.sent = slices.Delete(s.sent, 0, 1) {
		if s.sent[0].until > now.Mono {
			return s.sent[0].until
		}
		s.g.release(s.sent[0].item)
	}
	return jdssiem.Never
}

func (g *Gateway) release(it *item) {
	if it.waiting == 0 {
		return
	}
	if it.waiting--; it.waiting == 0 {
		delete(g.pending, it.seq)
		g.host.Settle(it.seq)
	}
}
