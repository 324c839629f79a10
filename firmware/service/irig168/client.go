package irig168

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

// The states of a standing client.
const (
	clientStopped     = "stopped"
	clientSubscribing = "subscribing"
	clientSubscribed  = "subscribed"
	clientSilent      = "silent"
	clientWaiting     = "waiting" // to subscribe again
)

// A Client is a standing subscription to another range: whenever its session ends, it subscribes again.
type Client struct {
	service    *Service
	name       string
	subscriber Subscriber
	retry      time.Duration // the longest pause between attempts

	mu       sync.Mutex
	state    string
	failure  error // why the last attempt ended; nil once one is accepted
	noData   string
	marking  irig168.Classification
	sessions uint64
	received uint64
	lost     uint64
	last     *Traffic
	queues   []*Queue
}

// Subscription returns what the client asks its server for.
func (c *Client) Subscription() irig168.Subscription { return c.subscriber.Config.Subscription }

// run doubles its pause after each attempt that brought no data.
func (c *Client) run(ctx context.Context) error {
	defer c.enter(clientStopped)
	s := c.subscriber
	s.Config.Notify = c.observe
	first := min(s.Config.Timers.T1, c.retry)
	for wait := first; ; wait = min(2*wait, c.retry) {
		before := c.enter(clientSubscribing)
		s.Config.TimeSource = c.service.currentTimeSource()
		outcome, err := s.Run(ctx)
		if ctx.Err() != nil {
			return nil
		}
		c.ended(&outcome, err)
		if c.enter(clientWaiting) > before {
			wait = first
		}
		if !pause(ctx, wait) {
			return nil
		}
	}
}

// enter changes the state, and returns how much data has come so far.
func (c *Client) enter(state string) uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.state = state
	return c.received
}

func (c *Client) ended(o *Outcome, err error) {
	log := c.service.env.Log.With("client", c.name)
	if err == nil {
		err = o.Failure()
	}
	if err != nil {
		c.service.problems.Count(log, "subscription_failed", netip.AddrPort{}, err)
	} else {
		log.Info("subscription ended", "reason", o.Reason.String(), "received", o.Own.Received.Total, "lost", o.Lost)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failure, c.noData = err, ""; o.HasPeer {
		c.last = new(NewTraffic(o.Account))
	}
}

func (c *Client) observe(e *irig168.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lost += e.Lost
	switch e.Kind {
	case irig168.EventAccepted:
		c.state, c.failure, c.marking = clientSubscribed, nil, e.Terms.Classification
		c.sessions++
		c.service.env.Log.Info("subscribed", "client", c.name, "server", c.subscriber.Server, "session", e.Terms.Session)
	case irig168.EventSilence:
		c.state = clientSilent
	case irig168.EventKeepAlive:
		c.state, c.noData = clientSubscribed, e.NoData.String()
	case irig168.EventData:
		c.state, c.noData = clientSubscribed, ""
		c.received++
		d := NewDelivery(c.subscriber.Config.DataType, e)
		for _, q := range c.queues {
			q.offer(&d)
		}
	}
}
