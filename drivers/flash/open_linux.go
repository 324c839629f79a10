package flash

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

func thisMachine() machine { return machine{os.DirFS("/")} }

// Drives lists the removable drives that have a card in them.
func Drives() ([]Drive, error) { return thisMachine().removableDrives() }

// Open opens the drive at path for this process alone, unless it is mounted, in use, built in or
// write-protected. Until it is closed, nothing can mount it.
func Open(path string) (Device, Drive, error) {
	var named, opened unix.Stat_t
	if err := unix.Stat(path, &named); err != nil {
		return Device{}, Drive{}, fmt.Errorf("%s: %w: `fieldctl flash` lists the removable drives", path, err)
	}
	if named.Mode&unix.S_IFMT != unix.S_IFBLK {
		return Device{}, Drive{}, fmt.Errorf("%s is neither a drive nor a file", path)
	}
	drive, err := thisMachine().driveNumbered(fmt.Sprintf("%d:%d", unix.Major(named.Rdev), unix.Minor(named.Rdev)))
	if err == nil && drive.Refusal != "" {
		err = errors.New(drive.Refusal)
	}
	if err != nil {
		return Device{}, Drive{}, fmt.Errorf("%s is refused: %w", path, err)
	}
	// O_EXCL has the kernel refuse what is mounted where this process cannot see it.
	f, err := os.OpenFile(path, os.O_RDWR|os.O_EXCL, 0)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return Device{}, Drive{}, fmt.Errorf("%w: run the command with sudo", err)
	case errors.Is(err, unix.EBUSY):
		return Device{}, Drive{}, fmt.Errorf("%s is refused: it is mounted, or another program is using it", path)
	case err != nil:
		return Device{}, Drive{}, err
	}
	if err := unix.Fstat(int(f.Fd()), &opened); err != nil || opened.Rdev != named.Rdev {
		f.Close()
		return Device{}, Drive{}, fmt.Errorf("%s changed while it was being checked: try again", path)
	}
	return Device{f}, drive, nil
}

func dropCache(f *os.File) error {
	return os.NewSyscallError("fadvise", unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
}
