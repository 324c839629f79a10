package irig168

import (
	"cmp"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/pvl"
)

// A ClientConfig sets up a [Client].
type ClientConfig struct {
	Subscription
	Authentication string     // sent in clear
	Parameters     pvl.Module // further parameters for the Subscribe
	TimeSource     TimeSource // default TimeComputerClock
	Timers         Timers

	// MaxSilences is how many times in a row T4 may expire before the client
	// terminates the session. Zero leaves that to the caller.
	MaxSilences int

	// Send transmits a datagram to the server, and Notify tells the user what happened.
	// Their arguments are valid only during the call, and they must not call the Client.
	Send   func(pdu []byte)
	Notify func(*Event)
}

type clientState uint8

const (
	clientIdle        clientState = iota
	clientSubscribing             // T1 runs
	clientReceiving               // T4 runs
	clientTerminating             // T1 runs
	clientLingering               // ended; T2 runs in case the server missed our statistics
	clientClosed
)

// A Client is the subscribing side of one session.
type Client struct {
	cfg       ClientConfig
	subscribe []byte // the Subscribe's PVL
	endpoint
	state    clientState
	deadline time.Time // of the state's timer
	tries    int       // transmissions of the PDU awaiting a response
	silences int

	reportEvery time.Duration
	reportAt    time.Time

	terms     Terms
	result    Result
	malformed uint64
	event     Event // reused, so that notifying does not allocate
	buf       []byte
}

// NewClient returns a client ready to [Client.Start]. It fails if PVL cannot carry the parameters.
func NewClient(cfg ClientConfig) (*Client, error) {
	m := append(cfg.parameters(), text(ParamAuthentication, cfg.Authentication))
	subscribe, err := append(m, cfg.Parameters...).Append(nil)
	if err != nil {
		return nil, fmt.Errorf("irig168: %w", err)
	}
	if fixedSize[TypeSubscribe]+len(subscribe) > MaxPayload {
		return nil, ErrTooLarge
	}
	cfg.Timers = cfg.Timers.WithDefaults()
	cfg.TimeSource = cmp.Or(cfg.TimeSource, TimeComputerClock)
	return &Client{cfg: cfg, subscribe: subscribe, endpoint: endpoint{classification: Unclassified}}, nil
}

// Start sends the first Subscribe.
func (c *Client) Start(now time.Time) {
	if c.state == clientIdle {
		c.state = clientSubscribing
		c.request(now)
	}
}

// Terminate ends the session at the user's wish. [EventEnded] follows once the server
// has answered or the retries are spent; before an Accept it comes at once.
func (c *Client) Terminate(now time.Time) {
	switch c.state {
	case clientIdle, clientSubscribing:
		c.result.Ending, c.result.Reason = EndedByClient, TerminateClientUser
		c.end(clientClosed, time.Time{})
	case clientReceiving:
		c.terminate(now, EndedByClient, TerminateClientUser)
	}
}

// Tick runs the timers that are due. It returns when to call it next, which Start, Receive
// and Terminate may change, or the zero time once the client has nothing more to do.
func (c *Client) Tick(now time.Time) (next time.Time) {
	if due(now, c.deadline) {
		c.expire(now)
	}
	if c.state != clientReceiving {
		return c.deadline
	}
	if due(now, c.reportAt) {
		report := c.closing(now, TypeClientStatistics, 0)
		report.Data = []byte(interimMark)
		c.send(&report)
		c.reportAt = now.Add(c.reportEvery)
	}
	return sooner(c.deadline, c.reportAt)
}

// Account returns the session's counts so far.
func (c *Client) Account() Account { return c.account() }

// Malformed returns how many datagrams, or payloads, could not be read.
func (c *Client) Malformed() uint64 { return c.malformed }

func (c *Client) expire(now time.Time) {
	switch {
	case c.state == clientReceiving:
		c.silent(now)
	case c.state == clientLingering:
		c.state, c.deadline = clientClosed, time.Time{}
	case c.tries <= max(c.cfg.Timers.R1, 0):
		c.request(now)
	default:
		c.result.Ending = cmp.Or(c.result.Ending, EndedNoResponse)
		c.end(clientClosed, time.Time{})
	}
}

func (c *Client) silent(now time.Time) {
	c.silences++
	c.deadline = now.Add(c.cfg.Timers.T4)
	c.notify(Event{Kind: EventSilence, Silence: now.Sub(c.received.lastAt)})
	if c.silences == c.cfg.MaxSilences {
		c.terminate(now, EndedSilent, TerminateUnknown)
	}
}

func (c *Client) terminate(now time.Time, ending Ending, reason TerminateReason) {
	c.result.Ending, c.result.Reason = ending, reason
	c.state, c.tries = clientTerminating, 0
	c.request(now)
}

// request sends, or sends again, the PDU that the state awaits a response to.
func (c *Client) request(now time.Time) {
	c.tries++
	c.deadline = now.Add(c.cfg.Timers.T1)
	if c.state == clientTerminating {
		p := c.closing(now, TypeClientTerminate, c.result.Reason)
		c.send(&p)
		return
	}
	c.send(&PDU{
		Header:   c.nextHeader(now, TypeSubscribe),
		DataType: c.cfg.DataType, Format: c.cfg.Format, TimeSource: c.cfg.TimeSource,
		Data: c.subscribe,
	})
}

func (c *Client) end(state clientState, deadline time.Time) {
	c.state, c.deadline = state, deadline
	c.result.Account = c.account()
	c.notify(Event{Kind: EventEnded, Result: &c.result})
}

func (c *Client) send(p *PDU) {
	c.buf, _ = p.Append(c.buf[:0]) // NewClient checked the only size that varies
	c.cfg.Send(c.buf)
}

func (c *Client) notify(e Event) {
	if c.cfg.Notify == nil {
		return
	}
	c.event = e
	if c.id != 0 {
		c.event.Terms = &c.terms
	}
	c.cfg.Notify(&c.event)
}
