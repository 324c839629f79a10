package rig

import (
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/serial"
)

// NewTerminal returns a pseudo-terminal: the far end of a serial port, and the port's path.
func NewTerminal(t testing.TB) (far *os.File, port string) {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Fatalf("no pseudo-terminal: %v", err)
	}
	far = os.NewFile(uintptr(fd), "ptmx")
	t.Cleanup(func() { far.Close() })
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	port = fmt.Sprint("/dev/pts/", number)
	held, err := serial.Open(port, 0) // so that it stays raw, and open, between one user and the next
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { held.Close() })
	return far, port
}
