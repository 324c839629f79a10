package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// StartWriting has the disk begin on the first size bytes of f, so that a later sync has less to do.
// It makes nothing safe, and leaves any error for that sync to report.
func StartWriting(f *os.File, size int64) {
	if raw, err := f.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.SyncFileRange(int(fd), 0, size, unix.SYNC_FILE_RANGE_WRITE) })
	}
}
