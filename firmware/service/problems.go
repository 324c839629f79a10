package service

import (
	"context"
	"log/slog"
	"net/netip"
	"sync"
	"time"
)

// logEvery is the shortest time between two log lines with the same reason.
const logEvery = 10 * time.Second

// Problems counts bad input and other losses by reason, and logs each reason
// at a limited rate. The zero value is ready, and it is safe for concurrent use.
type Problems struct {
	mu      sync.Mutex
	reasons map[string]*problem
}

type problem struct {
	count  uint64
	logged time.Time
}

// Count records one problem. reason is a snake_case constant; from and err may
// be zero. It allocates only when it logs.
func (p *Problems) Count(log *slog.Logger, reason string, from netip.AddrPort, err error) {
	count, due := p.add(reason)
	if !due {
		return
	}
	attrs := []slog.Attr{slog.String("reason", reason), slog.Uint64("count", count)}
	if from.IsValid() {
		attrs = append(attrs, slog.String("from", from.String()))
	}
	if err != nil {
		attrs = append(attrs, slog.String("error", err.Error()))
	}
	log.LogAttrs(context.Background(), slog.LevelWarn, "problem", attrs...)
}

func (p *Problems) add(reason string) (count uint64, due bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	r := p.reasons[reason]
	if r == nil {
		if p.reasons == nil {
			p.reasons = map[string]*problem{}
		}
		r = &problem{}
		p.reasons[reason] = r
	}
	r.count++
	if now := time.Now(); r.count == 1 || now.Sub(r.logged) >= logEvery {
		r.logged, due = now, true
	}
	return r.count, due
}

// Counts returns the total of each reason seen.
func (p *Problems) Counts() map[string]uint64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	counts := make(map[string]uint64, len(p.reasons))
	for reason, r := range p.reasons {
		counts[reason] = r.count
	}
	return counts
}
