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

func newGuard() *guard {
	g := new(guard)
	g.extend(boardTiming.start)
	return g
}

// start starts the watchdog. If it fails, the guard has nothing to feed but is still usable.
func (g *guard) start() error {
	device, err := watchdog.Open("/dev/watchdog", watchdogTimeout)
	if err != nil {
		return err
	}
	g.timeout, g.causedReset = device.Timeout, device.CausedReset
	go g.feed(device.Feed)
	return nil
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
