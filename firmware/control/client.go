package control

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
)

// A Client makes calls on one connection. It is safe for concurrent use, but a
// stream whose events are not taken holds up the replies behind them.
type Client struct {
	conn   io.ReadWriteCloser
	out    lineWriter
	lastID atomic.Uint64
	gone   chan struct{} // closed, after err is set, when the connection ends
	err    error

	mu    sync.Mutex
	calls map[uint64]pending
}

type pending struct {
	replies chan reply
	left    chan struct{} // closed when the caller no longer listens
}

// NewClient takes over conn.
func NewClient(conn io.ReadWriteCloser) *Client {
	c := &Client{conn: conn, out: lineWriter{w: conn}, gone: make(chan struct{}), calls: map[uint64]pending{}}
	// A serial line may still carry replies to an earlier client.
	c.lastID.Store(uint64(rand.Uint32()))
	go c.read()
	return c
}

// Close ends the connection and every call on it.
func (c *Client) Close() error { return c.conn.Close() }

// Call makes a call and returns its result. A failure on the node is an *Error.
func Call[R, P any](ctx context.Context, c *Client, name string, params P) (R, error) {
	var result R
	raw, err := c.do(ctx, name, params, nil)
	if err == nil {
		err = json.Unmarshal(raw, &result)
	}
	return result, err
}

// Watch makes a streaming call and passes each event to fn, until the node ends
// the stream, fn fails or ctx ends. ready, if not nil, is called once the node
// says that no later event will be missed.
func Watch[E, P any](ctx context.Context, c *Client, name string, params P, ready func(), fn func(E) error) error {
	_, err := c.do(ctx, name, params, func(r reply) error {
		if r.Ready {
			if ready != nil {
				ready()
			}
			return nil
		}
		var event E
		if err := json.Unmarshal(r.Event, &event); err != nil {
			return err
		}
		return fn(event)
	})
	return err
}

func (c *Client) do(ctx context.Context, name string, params any, onEvent func(reply) error) (json.RawMessage, error) {
	id, p := c.lastID.Add(1), pending{make(chan reply), make(chan struct{})}
	c.mu.Lock()
	c.calls[id] = p
	c.mu.Unlock()
	leave := sync.OnceFunc(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.calls, id)
		close(p.left)
	})
	defer leave()

	if err := c.send(id, name, params); err != nil {
		return nil, err
	}
	var err error
	for err == nil {
		select {
		case r := <-p.replies:
			if r.Error != nil {
				return nil, r.Error
			} else if r.Result != nil {
				return r.Result, nil
			} else if onEvent != nil {
				err = onEvent(r)
			}
		case <-c.gone:
			return nil, fmt.Errorf("%s: the connection to the node ended: %w", name, c.err)
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
	}
	if leave(); onEvent != nil {
		_ = c.send(c.lastID.Add(1), "cancel", cancelParams{id}) // a broken connection ends the stream too
	}
	return nil, err
}

func (c *Client) send(id uint64, name string, params any) error {
	const framing = 128
	raw, err := marshal(params)
	if err != nil {
		return err
	}
	if len(raw) > MaxLine-framing {
		return Errorf(BadRequest, "%s: the request is %d bytes, and a node reads at most %d", name, len(raw), MaxLine)
	}
	return c.out.write(request{Version, id, name, raw})
}

func (c *Client) read() {
	defer close(c.gone)
	for in := bufio.NewReader(c.conn); ; {
		line, err := readObject(in, maxReplyLine)
		if err != nil {
			c.err = err
			return
		}
		var r reply
		if json.Unmarshal(line, &r) != nil || !r.Ready && r.Event == nil && r.Result == nil && r.Error == nil {
			continue // noise, or an echo
		}
		if r.ID == 0 && r.Error != nil && r.Error.Code == Unavailable {
			c.err = r.Error
			return
		}
		c.mu.Lock()
		p, ok := c.calls[r.ID]
		c.mu.Unlock()
		if ok {
			select {
			case p.replies <- r:
			case <-p.left:
			}
		}
	}
}
