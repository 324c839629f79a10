package control

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"
)

type handler struct {
	streams bool
	run     func(ctx context.Context, params json.RawMessage, send func(reply) error) (json.RawMessage, error)
}

// A Mux holds the calls that a node answers. The zero value is ready, and
// calls may be added or replaced while it serves.
type Mux struct {
	mu       sync.Mutex
	handlers map[string]handler
}

// Handle adds a call with one result. The calls of a connection run one after
// another, in the order sent.
func Handle[P, R any](m *Mux, name string, fn func(context.Context, P) (R, error)) {
	m.add(name, handler{run: func(ctx context.Context, raw json.RawMessage, _ func(reply) error) (json.RawMessage, error) {
		var params P
		if err := readParams(raw, &params); err != nil {
			return nil, err
		}
		result, err := fn(ctx, params)
		if err != nil {
			return nil, err
		}
		return marshal(result)
	}})
}

// HandleStream adds a call that sends events until it returns. It runs beside
// the connection's other calls; its context ends when the client cancels or leaves.
func HandleStream[P, E any](m *Mux, name string, fn func(context.Context, P, Stream[E]) error) {
	m.add(name, handler{streams: true, run: func(ctx context.Context, raw json.RawMessage, send func(reply) error) (json.RawMessage, error) {
		var params P
		if err := readParams(raw, &params); err != nil {
			return nil, err
		}
		if err := fn(ctx, params, Stream[E]{send}); err != nil && ctx.Err() == nil {
			return nil, err
		}
		return json.RawMessage("{}"), nil
	}})
}

// A Stream sends the events of one call. Its methods block while the client is slow.
type Stream[E any] struct{ send func(reply) error }

// Ready tells the client that it will miss nothing from here on.
func (s Stream[E]) Ready() error { return s.send(reply{Ready: true}) }

// Send sends one event.
func (s Stream[E]) Send(event E) error {
	b, err := marshal(event)
	if err != nil {
		return err
	}
	return s.send(reply{Event: b})
}

// readParams refuses unknown members, so that a misspelt one is not silently ignored.
func readParams(raw json.RawMessage, into any) error {
	if len(raw) == 0 {
		return nil
	}
	dec := json.NewDecoder(bytes.NewReader(raw))
	dec.DisallowUnknownFields()
	if err := dec.Decode(into); err != nil {
		return Errorf(BadRequest, "bad params: %v", err)
	}
	return nil
}

func (m *Mux) add(name string, h handler) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.handlers == nil {
		m.handlers = map[string]handler{}
	}
	m.handlers[name] = h
}

// Names returns the calls, sorted.
func (m *Mux) Names() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Sorted(maps.Keys(m.handlers))
}

func (m *Mux) lookup(name string) (handler, error) {
	m.mu.Lock()
	h, ok := m.handlers[name]
	m.mu.Unlock()
	if ok {
		return h, nil
	}
	service, _, dotted := strings.Cut(name, ".")
	if dotted && !slices.ContainsFunc(m.Names(), func(n string) bool { return strings.HasPrefix(n, service+".") }) {
		return h, Errorf(UnknownCall, "this node has no call %.60q: is there a [%.30s] table in its config?", name, service)
	}
	return h, Errorf(UnknownCall, `this node has no call %.60q: "hello" lists the calls`, name)
}
