package boot

import (
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/clock"
)

// maxDatedFiles bounds the search for the newest file, and so the time that it adds to a boot.
const maxDatedFiles = 5000

// raiseClock starts the clock no earlier than the last time known to have passed: the date of
// the system, or of the last write to the data partition. So an idle board need write nothing.
func raiseClock(j *journal) error {
	floor, err := time.Parse(time.RFC3339, readText("/etc/built"))
	if err != nil {
		return err
	}
	if written := lastWrite(DataDir); j.report.DataError == "" && written.After(floor) {
		floor = written
	}
	raised, err := clock.Raise(floor)
	if raised {
		say("the clock starts at the last known time, %s", floor.UTC().Format(time.RFC3339))
	}
	return err
}

// lastWrite returns the newest modification time under dir. It goes level by level, so that the
// limit cuts off only the deepest files, whose folders are dated too.
func lastWrite(dir string) (newest time.Time) {
	queue := []string{dir}
	for i := 0; i < len(queue); i++ {
		var info unix.Statx_t // os.Lstat's times end in 2038 on 32-bit machines
		if unix.Statx(unix.AT_FDCWD, queue[i], unix.AT_SYMLINK_NOFOLLOW, unix.STATX_TYPE|unix.STATX_MTIME, &info) != nil {
			continue
		}
		if written := time.Unix(info.Mtime.Sec, int64(info.Mtime.Nsec)); written.After(newest) {
			newest = written
		}
		if info.Mode&unix.S_IFMT == unix.S_IFDIR && len(queue) < maxDatedFiles {
			entries, _ := os.ReadDir(queue[i]) // what can be read is enough
			for _, e := range entries[max(0, len(entries)-maxDatedFiles):] {
				queue = append(queue, filepath.Join(queue[i], e.Name()))
			}
		}
	}
	return newest
}
