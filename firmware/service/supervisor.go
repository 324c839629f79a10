package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"
)

// The pause before a restart doubles from firstPause to longestPause, and
// starts over after a run that lasted longestPause.
const (
	firstPause   = 250 * time.Millisecond
	longestPause = 30 * time.Second
)

// A State is where a supervised service is in its life.
type State string

// The states of Health.
const (
	Starting   State = "starting"
	Running    State = "running"
	Restarting State = "restarting" // failed, and waiting to run again
	Stopped    State = "stopped"
)

// Health is the supervisor's view of a service.
type Health struct {
	State     State  `json:"state"`
	Restarts  int    `json:"restarts"`
	LastError string `json:"last_error,omitempty"`
}

// A Supervisor keeps one service running. The zero value is ready.
type Supervisor struct {
	mu     sync.Mutex
	health Health
}

// Health returns the current state.
func (s *Supervisor) Health() Health {
	s.mu.Lock()
	defer s.mu.Unlock()
	h := s.health
	if h.State == "" {
		h.State = Starting
	}
	return h
}

// Ready marks the service as running.
func (s *Supervisor) Ready() { s.enter(Running, nil) }

func (s *Supervisor) enter(state State, failure error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.health.State = state
	if failure != nil {
		s.health.Restarts++
		s.health.LastError = failure.Error()
	}
}

// Run calls run again and again until ctx ends.
func (s *Supervisor) Run(ctx context.Context, log *slog.Logger, run func(context.Context) error) {
	defer s.enter(Stopped, nil)
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		s.enter(Starting, nil)
		started := time.Now()
		err := Together(ctx, run)
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			err = errors.New("the service ended by itself")
		}
		if time.Since(started) >= longestPause {
			pause = firstPause
		}
		s.enter(Restarting, err)
		attrs := []slog.Attr{slog.String("error", err.Error()), slog.Duration("restart_in", pause)}
		if p, ok := errors.AsType[*panicError](err); ok {
			attrs = append(attrs, slog.String("stack", p.stack))
		}
		log.LogAttrs(ctx, slog.LevelError, "service failed", attrs...)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

type panicError struct{ value, stack string }

func (p *panicError) Error() string { return "panic: " + p.value }

// Together runs each function in a goroutine and waits for all. The first to
// fail or panic ends the context of the others, and its error is returned.
// Services start their goroutines this way, so that a panic costs one restart
// and not the process.
func Together(ctx context.Context, fns ...func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		wg    sync.WaitGroup
		once  sync.Once
		first error
	)
	fail := func(err error) { once.Do(func() { first = err; cancel() }) }
	for _, fn := range fns {
		wg.Go(func() {
			defer func() {
				if p := recover(); p != nil {
					fail(&panicError{fmt.Sprint(p), string(debug.Stack())})
				}
			}()
			if err := fn(ctx); err != nil {
				fail(err)
			}
		})
	}
	wg.Wait()
	return first
}
