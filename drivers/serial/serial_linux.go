package serial

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// Open opens the port at path, with no echo and no translation of any byte. A baud of 0 keeps the
// port's speed. The file has deadlines, and closing it ends a Read.
func Open(path string, baud int) (*os.File, error) {
	if baud < 0 {
		return nil, fmt.Errorf("open %s: %d is not a speed", path, baud)
	}
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	if err := makeRaw(fd, baud); err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("set up %s as a serial port: %w", path, err)
	}
	return os.NewFile(uintptr(fd), path), nil
}

func makeRaw(fd, baud int) error {
	t, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
	if err != nil {
		return err
	}
	t.Iflag, t.Oflag, t.Lflag = unix.IGNBRK, 0, 0
	t.Cflag = t.Cflag&unix.CBAUD | unix.CS8 | unix.CREAD | unix.CLOCAL
	t.Cc[unix.VMIN], t.Cc[unix.VTIME] = 1, 0
	if baud != 0 {
		t.Cflag = t.Cflag&^unix.CBAUD | unix.BOTHER
		t.Ispeed, t.Ospeed = uint32(baud), uint32(baud)
	}
	return unix.IoctlSetTermios(fd, unix.TCSETS2, t)
}
