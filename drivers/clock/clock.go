// Package clock sets the system clock and says whether it can be trusted.
//
// Trust is kept in the kernel, in the error bound that NTP daemons maintain. So any package can
// read it with no set-up, it outlives a restart of the gateway, and on a distribution it reflects
// chrony or systemd-timesyncd. The kernel widens the bound by 0.5 ms a second and gives up at
// 16 s: trust lapses about nine hours after a source was last heard.
package clock

import (
	"fmt"
	"sync/atomic"
	"time"
)

// Trust is what is known of the system clock's rightness.
type Trust struct {
	Trusted bool
	// Source names what last set the clock: what was passed to Set, or "system" for
	// anything but this process. It is empty for an untrusted clock.
	Source string
	// MaxError bounds how far off a trusted clock is.
	MaxError time.Duration
}

// stepAbove is the largest offset that is slewed away, so that small corrections never turn time back.
const stepAbove = 128 * time.Millisecond

var lastSource atomic.Pointer[string]

// Status returns the clock's trust. It costs one system call.
func Status() Trust {
	maxError, ok := errorBound()
	if !ok {
		return Trust{}
	}
	t := Trust{Trusted: true, Source: "system", MaxError: maxError}
	if source := lastSource.Load(); source != nil {
		t.Source = *source
	}
	return t
}

// Set corrects the clock by offset, true time minus the clock's, and marks it as trusted to within
// maxError. A source such as "sntp" or "gnss" calls it each time it learns the time.
// It needs CAP_SYS_TIME.
func Set(source string, offset, maxError time.Duration) error {
	var err error
	if offset.Abs() > stepAbove {
		err = setTime(time.Now().Add(offset))
		offset = 0
	}
	if err == nil {
		err = slew(offset, maxError+offset.Abs())
	}
	if err != nil {
		return fmt.Errorf("set the clock: %w", err)
	}
	lastSource.Store(&source)
	return nil
}

// Raise moves the clock forward to floor if it is earlier, and reports whether it was.
// That does not make it trusted.
func Raise(floor time.Time) (bool, error) {
	if !time.Now().Before(floor) {
		return false, nil
	}
	if err := setTime(floor); err != nil {
		return false, fmt.Errorf("set the clock: %w", err)
	}
	return true, nil
}
