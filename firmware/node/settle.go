package node

import (
	"context"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
)

const (
	// A service has failed to start once it has failed startTries times, which takes about 2 s.
	startTries = 4
	// One that is still starting after startLimit is waiting for something, such as a radio.
	startLimit = 20 * time.Second
	// steadyFor is how long the services must run together.
	steadyFor = 200 * time.Millisecond
)

// settle waits until each unit runs or has failed to start, and returns those that failed.
func settle(ctx context.Context, units []*unit) (failed []*unit) {
	if len(units) == 0 {
		return nil
	}
	const look = 25 * time.Millisecond
	for began, steady := time.Now(), time.Duration(0); ; steady += look {
		failed = nil
		late := time.Since(began) >= startLimit
		for _, u := range units {
			if h := u.supervisor.Health(); h.State != service.Running && (h.Restarts >= startTries || late && h.Restarts > 0) {
				failed = append(failed, u)
			} else if h.State != service.Running {
				steady = 0
			}
		}
		if late || steady >= steadyFor {
			return failed
		}
		select {
		case <-time.After(look):
		case <-ctx.Done():
			return nil
		}
	}
}
