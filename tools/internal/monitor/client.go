// Package monitor is the laptop's side of MIB: it hears records, asks boards what
// their points mean, and keeps the latest value of each.
package monitor

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

const (
	firstRetry = 400 * time.Millisecond // doubled each time
	maxTokens  = 4                      // new tokens accepted for one request
)

// ErrUnknownOutcome reports a set that may or may not have been applied.
var ErrUnknownOutcome = errors.New("the value may or may not have been set: check with `fieldctl mib get`")

// A Refusal is a reply other than OK.
type Refusal struct {
	Result port.Result
	Detail string
}

func (r *Refusal) Error() string { return fmt.Sprintf("%s: %s", r.Result, r.Detail) }

// A Client talks to one service port, one request at a time.
type Client struct {
	conn    *udp.Conn
	server  netip.AddrPort
	timeout time.Duration
	token   int64
}

// Dial returns a client that waits up to timeout for each reply.
func Dial(server netip.AddrPort, timeout time.Duration) (*Client, error) {
	var cfg udp.Config
	if server.Addr().IsLoopback() {
		cfg.Addr = netip.MustParseAddrPort("127.0.0.1:0")
	}
	conn, err := udp.Open(cfg)
	if err != nil {
		return nil, err
	}
	return &Client{conn: conn, server: server, timeout: timeout}, nil
}

// Close releases the socket.
func (c *Client) Close() error { return c.conn.Close() }

// call repeats a request until it is answered.
func (c *Client) call(ctx context.Context, request port.Request) (*port.Reply, error) {
	defer context.AfterFunc(ctx, func() { c.conn.Close() })()
	request.ID = rand.Int64()
	for range maxTokens {
		request.Token = c.token
		reply, sent, err := c.exchange(&request)
		// A board that restarted has forgotten both its tokens and what it applied.
		mayBeApplied := request.Op == port.Set && request.Token != 0 && sent > 0
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil && mayBeApplied:
			return nil, fmt.Errorf("%w; %w", err, ErrUnknownOutcome)
		case err != nil:
			return nil, err
		case reply.Result == port.OK:
			return reply, nil
		case reply.Result != port.NeedToken:
			return nil, &Refusal{reply.Result, reply.Detail}
		case mayBeApplied && sent > 1:
			return nil, fmt.Errorf("%s may have restarted; %w", c.server, ErrUnknownOutcome)
		}
		c.token = reply.Token
	}
	return nil, fmt.Errorf("%s refuses its own tokens: is this host's address changing on the way?", c.server)
}

// exchange returns the reply to request, and how many times it was sent.
func (c *Client) exchange(request *port.Request) (reply *port.Reply, sent int, err error) {
	wire, err := request.Append(nil)
	if err != nil {
		return nil, 0, err
	}
	end := time.Now().Add(c.timeout)
	for wait := firstRetry; time.Now().Before(end); wait *= 2 {
		if err := c.conn.Write(wire, c.server); err != nil {
			return nil, sent, err
		}
		sent++
		reply, err := c.await(request, min(wait, time.Until(end)))
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return reply, sent, err
		}
	}
	return nil, sent, fmt.Errorf("no answer from the service port at %s in %v", c.server, c.timeout)
}

func (c *Client) await(request *port.Request, wait time.Duration) (*port.Reply, error) {
	if err := c.conn.SetReadDeadline(time.Now().Add(wait)); err != nil {
		return nil, err
	}
	buf := make([]byte, mib.MaxSize)
	for {
		n, _, err := c.conn.Read(buf)
		if err != nil && !errors.Is(err, udp.ErrTruncated) {
			return nil, err
		}
		var reply port.Reply
		err = reply.Decode(bytes.Clone(buf[:n]))
		// Being told the token already in use answers an earlier copy of the request.
		outdated := reply.Result == port.NeedToken && reply.Token == request.Token
		if reply.ID == request.ID && !outdated {
			return &reply, err
		}
	}
}
