package control

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
)

// A Mount is a group of calls that can be taken out of a Mux while it serves.
type Mount struct {
	mux   *Mux
	names []string
	end   context.CancelCauseFunc
}

// Mount adds the calls that group has now, in place of any of the same name.
func (m *Mux) Mount(group *Mux) *Mount {
	group.mu.Lock()
	handlers := maps.Clone(group.handlers)
	group.mu.Unlock()
	life, end := context.WithCancelCause(context.Background())
	for name, h := range handlers {
		inner := h.run
		h.run = func(ctx context.Context, params json.RawMessage, send func(reply) error) (json.RawMessage, error) {
			if life.Err() != nil {
				return nil, context.Cause(life)
			}
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			defer context.AfterFunc(life, cancel)()
			result, err := inner(ctx, params, send)
			if life.Err() != nil && (h.streams || err != nil) {
				return nil, context.Cause(life)
			}
			return result, err
		}
		m.add(name, h)
	}
	return &Mount{m, slices.Collect(maps.Keys(handlers)), end}
}

// Suspend ends the group's streams with err, and gives it as the answer to every later call.
func (g *Mount) Suspend(err error) { g.end(err) }

// Remove takes out a suspended group's calls, but for those that its successor, if any, has taken over.
func (g *Mount) Remove(successor *Mount) {
	g.mux.mu.Lock()
	defer g.mux.mu.Unlock()
	for _, name := range g.names {
		if successor == nil || !slices.Contains(successor.names, name) {
			delete(g.mux.handlers, name)
		}
	}
}
