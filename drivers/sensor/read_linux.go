package sensor

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// A serial port must not become the terminal of a process that is init.
const openFlags = unix.O_NOCTTY

// readAll makes its own system calls, because os.Open allocates.
func (f *File) readAll() ([]byte, error) {
	fd, err := f.open()
	if err != nil {
		return nil, err
	}
	defer unix.Close(fd)
	return f.fill(func(b []byte) (int, error) {
		for {
			if n, err := unix.Read(fd, b); err != unix.EINTR {
				return n, err
			}
		}
	})
}

func (f *File) open() (int, error) {
	const flags = unix.O_RDONLY | unix.O_CLOEXEC | unix.O_LARGEFILE | openFlags
	cwd := unix.AT_FDCWD
	for {
		fd, _, errno := unix.Syscall6(unix.SYS_OPENAT, uintptr(cwd), uintptr(unsafe.Pointer(&f.cpath[0])), flags, 0, 0, 0)
		switch errno {
		case 0:
			return int(fd), nil
		case unix.EINTR:
		default:
			return -1, errno
		}
	}
}
