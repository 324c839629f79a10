package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

const (
	mibQuietHint = 5 * time.Second // of silence, before advice is given
	mibBadEvery  = time.Second     // between reports of bad records
)

// mibOpen starts to listen. Unless quiet, it reports bad records as they come.
func mibOpen(a *app, o monitor.Options, quiet bool) (*monitor.Listener, error) {
	var reported time.Time
	o.Bad = func(from netip.AddrPort, offset int, err error) {
		if !quiet && time.Since(reported) >= mibBadEvery {
			reported = time.Now()
			fmt.Fprintf(a.log, "bad record from %v: byte %d: %v\n", from, offset, err)
		}
	}
	l, err := monitor.Listen(o)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, mibInterfaceHint())
	}
	links := cmp.Or(strings.Join(l.Links(), ", "), "every interface")
	fmt.Fprintf(a.log, "listening on %v (%s)\n", netip.AddrPortFrom(o.Group.Addr(), l.Port()), links)
	return l, nil
}

// mibHear gives records to sink until ctx ends or the limit is reached.
func mibHear(ctx context.Context, a *app, l *monitor.Listener, sink monitor.Sink, limit *mibLimit) error {
	hint := time.AfterFunc(mibQuietHint, func() {
		if l.Counts() == (monitor.Counts{}) {
			fmt.Fprintln(a.log, "nothing heard yet:", mibInterfaceHint())
		}
	})
	defer hint.Stop()
	err := l.Run(ctx, monitor.Sinks{sink, limit})
	if errors.Is(err, errEnough) {
		return sink.Flush()
	}
	return err
}

func mibTotals(a *app, l *monitor.Listener, limit *mibLimit) {
	c := l.Counts()
	fmt.Fprintf(a.log, "took %d of %d records; %d bad, %d lost\n", limit.taken, c.Records, c.Bad, c.Lost)
	if c.Lost > 0 {
		fmt.Fprintln(a.log, "this machine dropped those lost: allow a larger socket buffer with `sysctl net.core.rmem_max=134217728`")
	}
}
