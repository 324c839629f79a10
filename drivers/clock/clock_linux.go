package clock

import (
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

func errorBound() (time.Duration, bool) {
	var t unix.Timex
	_, err := unix.Adjtimex(&t)
	return time.Duration(t.Maxerror) * time.Microsecond, err == nil && t.Status&unix.STA_UNSYNC == 0
}

// setTime passes 64-bit seconds on 32-bit machines too, where the usual call ends in 2038.
func setTime(t time.Time) error {
	call := uintptr(unix.SYS_CLOCK_SETTIME)
	if runtime.GOARCH == "arm" || runtime.GOARCH == "386" {
		call = 404 // clock_settime64
	}
	spec := [2]int64{t.Unix(), int64(t.Nanosecond())}
	if _, _, errno := unix.Syscall(call, unix.CLOCK_REALTIME, uintptr(unsafe.Pointer(&spec)), 0); errno != 0 {
		return errno
	}
	return nil
}

// slew has the kernel work off offset gradually, and clears its "unsynchronised" flag.
func slew(offset, maxError time.Duration) error {
	gradual := unix.Timex{Modes: unix.ADJ_OFFSET_SINGLESHOT}
	setMicroseconds(&gradual.Offset, offset)
	if _, err := unix.Adjtimex(&gradual); err != nil {
		return err
	}
	trusted := unix.Timex{Modes: unix.ADJ_STATUS | unix.ADJ_MAXERROR}
	setMicroseconds(&trusted.Maxerror, min(maxError, 16*time.Second))
	_, err := unix.Adjtimex(&trusted)
	return err
}

// setMicroseconds fills in a field that has the width of a C long.
func setMicroseconds[T int32 | int64](field *T, d time.Duration) { *field = T(d.Microseconds()) }
