package board

import (
	"os"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/firmware/boot"
)

func readStorage(r boot.Report) (Storage, error) {
	var fs unix.Statfs_t
	if err := unix.Statfs(boot.DataDir, &fs); err != nil {
		return Storage{}, &os.PathError{Op: "statfs", Path: boot.DataDir, Err: err}
	}
	s := Storage{
		SizeBytes: int64(fs.Blocks) * int64(fs.Bsize),
		FreeBytes: int64(fs.Bavail) * int64(fs.Bsize),
		Errors:    r.CountErrors(),
	}
	// An error stops all writing, but not every kernel then marks the mount as read-only.
	s.ReadOnly = fs.Flags&unix.ST_RDONLY != 0 || s.Errors > r.OldErrors
	return s, nil
}
