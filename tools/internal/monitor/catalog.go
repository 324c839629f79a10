package monitor

import (
	"context"
	"maps"
	"net/netip"
	"sync"
	"time"
)

// A record's source address can be forged, so these limits also bound the
// traffic that a listener can be made to send.
const (
	askers          = 8
	askTimeout      = 5 * time.Second
	askAgain        = 2 * time.Second // after an answer
	askSilentAgain  = time.Minute     // after none
	maxSources      = 4096
	maxDescriptions = 1 << 16

	// patience is how long records wait for their description before going on without.
	patience = time.Second
)

// A catalog learns descriptions in the background. A Fieldgate board sends its
// records from its service port, so a record's source is whom to ask.
type catalog struct {
	queue chan netip.AddrPort

	mu      sync.Mutex
	known   map[Key]*Description
	sources map[netip.AddrPort]source
}

type source struct {
	asking bool
	silent bool      // the last attempt failed
	since  time.Time // when the attempt began, or ended
}

func (s source) due(now time.Time) bool {
	wait := askAgain
	if s.silent {
		wait = askSilentAgain
	}
	return !s.asking && now.Sub(s.since) >= wait
}

func newCatalog() *catalog {
	return &catalog{
		queue:   make(chan netip.AddrPort, maxSources),
		known:   make(map[Key]*Description),
		sources: make(map[netip.AddrPort]source),
	}
}

// lookup returns a description if it is known. If not, it has the source asked,
// and reports whether an answer is worth waiting for.
func (c *catalog) lookup(key Key, from netip.AddrPort, now time.Time) (d *Description, wait bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if d := c.known[key]; d != nil {
		return d, false
	}
	s, listed := c.sources[from]
	if s.due(now) && !from.Addr().IsUnspecified() && (listed || len(c.sources) < maxSources) {
		s.asking, s.since = true, now
		c.sources[from] = s
		c.queue <- from // never blocks: a source is queued at most once
	}
	return nil, s.asking && !s.silent && now.Sub(s.since) < patience
}

// run asks sources until ctx ends.
func (c *catalog) run(ctx context.Context) {
	var workers sync.WaitGroup
	for range askers {
		workers.Go(func() {
			for {
				select {
				case <-ctx.Done():
					return
				case from := <-c.queue:
					c.finish(from, c.ask(ctx, from) != nil)
				}
			}
		})
	}
	workers.Wait()
}

func (c *catalog) ask(ctx context.Context, from netip.AddrPort) error {
	client, err := Dial(from, askTimeout)
	if err != nil {
		return err
	}
	defer client.Close()
	antenna, devices, err := client.Devices(ctx)
	if err != nil {
		return err
	}
	for _, device := range devices {
		if c.has(Key{antenna, device.ID, device.Revision}) {
			continue
		}
		d, err := client.Describe(ctx, device)
		if err != nil {
			return err
		}
		c.add(d)
	}
	return nil
}

func (c *catalog) has(key Key) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.known[key] != nil
}

func (c *catalog) add(d *Description) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.known) >= maxDescriptions {
		clear(c.known) // those still in use are asked for again
	}
	c.known[d.Key()] = d
}

func (c *catalog) finish(from netip.AddrPort, silent bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	if len(c.sources) >= maxSources {
		maps.DeleteFunc(c.sources, func(_ netip.AddrPort, s source) bool { return s.due(now) })
	}
	c.sources[from] = source{silent: silent, since: now}
}
