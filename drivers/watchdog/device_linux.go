package watchdog

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// A Device is a running hardware watchdog. It resets the machine unless it is fed.
type Device struct {
	// Timeout is how long it waits for food.
	Timeout time.Duration
	// CausedReset says that it caused the last reset. Not all hardware can tell.
	CausedReset bool

	file *os.File
}

// Open starts the watchdog at path. Hardware that cannot have the timeout asked for keeps its own.
// There is no way to stop it: a shutdown that hangs should end in a reset too.
func Open(path string, timeout time.Duration) (*Device, error) {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	fd := int(f.Fd())
	setErr := unix.IoctlSetPointerInt(fd, unix.WDIOC_SETTIMEOUT, int(timeout/time.Second))
	seconds, err := unix.IoctlGetUint32(fd, unix.WDIOC_GETTIMEOUT)
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s is not a usable watchdog: %w", path, errors.Join(setErr, err))
	}
	status, _ := unix.IoctlGetUint32(fd, unix.WDIOC_GETBOOTSTATUS) // 0 where it cannot tell
	return &Device{time.Duration(seconds) * time.Second, status&unix.WDIOF_CARDRESET != 0, f}, nil
}

// Feed puts off the reset by Timeout.
func (d *Device) Feed() error { return unix.IoctlWatchdogKeepalive(int(d.file.Fd())) }
