package monitor

import (
	"context"
	"errors"
	"net/netip"
)

var errFound = errors.New("found")

// Discover calls visit with the service port of each board whose records pass the
// options' filter, once for each, until visit reports true or ctx ends.
func Discover(ctx context.Context, o Options, visit func(netip.AddrPort) bool) error {
	o.Passive = true
	l, err := Listen(o)
	if err != nil {
		return err
	}
	defer l.Close()
	if err = l.Run(ctx, &sources{visit: visit, seen: map[netip.AddrPort]bool{}}); errors.Is(err, errFound) {
		return nil
	}
	return err
}

type sources struct {
	visit func(netip.AddrPort) bool
	seen  map[netip.AddrPort]bool
}

func (s *sources) Put(h *Heard) error {
	if s.seen[h.From] {
		return nil
	}
	if s.seen[h.From] = true; s.visit(h.From) {
		return errFound
	}
	return nil
}

func (*sources) Flush() error { return nil }
