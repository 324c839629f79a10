package erase

import (
	"math"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Trim tells the device under dir's file system which blocks are free, so that it may erase them.
func Trim(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := unix.Syncfs(int(f.Fd())); err != nil { // a block is free only once the journal says so
		return err
	}
	const fitrim = 0xc0185879
	all := struct{ start, length, shortest uint64 }{length: math.MaxUint64}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, f.Fd(), fitrim, uintptr(unsafe.Pointer(&all))); errno != 0 {
		return errno
	}
	return nil
}
