//go:build !linux

package clock

import (
	"errors"
	"time"
)

var errNotLinux = errors.New("this works only on Linux")

func errorBound() (time.Duration, bool) { return 0, false }

func setTime(time.Time) error { return errNotLinux }

func slew(_, _ time.Duration) error { return errNotLinux }
