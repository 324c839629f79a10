package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"
)

func TestAFailingServiceRestartsWithBackOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s Supervisor
		var pauses []time.Duration
		ctx, cancel := context.WithCancel(t.Context())
		failed := time.Now()
		s.Run(ctx, slog.New(slog.DiscardHandler), func(context.Context) error {
			pauses = append(pauses, time.Since(failed))
			switch len(pauses) {
			case 10:
				time.Sleep(longestPause) // a long run earns a quick restart
			case 11:
				cancel()
			}
			if failed = time.Now(); len(pauses)%2 == 0 {
				panic("bug")
			}
			return errors.New("no socket")
		})
		if got, want := fmt.Sprint(pauses), "[0s 250ms 500ms 1s 2s 4s 8s 16s 30s 30s 250ms]"; got != want {
			t.Errorf("pauses %s, want %s", got, want)
		}
		if got, want := s.Health(), (Health{Stopped, 10, "panic: bug"}); got != want {
			t.Errorf("%+v, want %+v", got, want)
		}
	})
}

func TestTogetherEndsTheOthersAtTheFirstFailure(t *testing.T) {
	first := errors.New("first")
	err := Together(t.Context(),
		func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() },
		func(context.Context) error { return nil },
		func(context.Context) error { return first })
	if err != first {
		t.Errorf("got %v", err)
	}
}

func TestAValueWakesItsWaitersOnlyAtAChange(t *testing.T) {
	var v Value[int]
	_, changed := v.Get()
	for _, x := range []int{0, 1} {
		v.Set(x)
		woken := true
		select {
		case <-changed:
		default:
			woken = false
		}
		if woken != (x == 1) {
			t.Errorf("Set(%d) woke: %t", x, woken)
		}
	}
}
