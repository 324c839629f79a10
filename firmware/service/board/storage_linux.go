package board

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/firmware/boot"
)

func readStorage(device string) (Storage, error) {
	var fs unix.Statfs_t
	if err := unix.Statfs(boot.DataDir, &fs); err != nil {
		return Storage{}, &os.PathError{Op: "statfs", Path: boot.DataDir, Err: err}
	}
	s := Storage{
		SizeBytes: int64(fs.Blocks) * int64(fs.Bsize),
		FreeBytes: int64(fs.Bavail) * int64(fs.Bsize),
		ReadOnly:  fs.Flags&unix.ST_RDONLY != 0,
	}
	// The file is missing when RAM stands in for the partition.
	count, _ := os.ReadFile(filepath.Join("/sys/fs/ext4", filepath.Base(device), "errors_count"))
	s.Errors, _ = strconv.Atoi(strings.TrimSpace(string(count)))
	return s, nil
}
