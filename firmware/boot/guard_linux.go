package boot

import (
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/watchdog"
)

// watchdogTimeout is the longest that every supported board can do.
const watchdogTimeout = 16 * time.Second

// A guard feeds the hardware watchdog up to a deadline that others must keep moving. If init itself
// gets stuck, on a dying card say, the deadline passes just the same.
type guard struct {
	timeout     time.Duration // 0 with no watchdog
	causedReset bool
	deadline    atomic.Pointer[time.Time]
}

// startGuard returns a usable guard even with an error.
func startGuard() (*guard, error) {
	g := new(guard)
	g.extend(boardTiming.start)
	device, err := watchdog.Open("/dev/watchdog", watchdogTimeout)
	if err != nil {
		return g, err
	}
	g.timeout, g.causedReset = device.Timeout, device.CausedReset
	go g.feed(device.Feed)
	return g, nil
}

// extend keeps the watchdog fed for d from now.
func (g *guard) extend(d time.Duration) {
	deadline := time.Now().Add(d)
	g.deadline.Store(&deadline)
}

func (g *guard) feed(feed func() error) {
	for {
		if time.Now().Before(*g.deadline.Load()) {
			if err := feed(); err != nil {
				say("feed the watchdog: %v", err)
				return
			}
		}
		time.Sleep(g.timeout / 4)
	}
}
