package serial

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestEveryBytePassesUnchanged(t *testing.T) {
	far, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skipf("needs a pseudo-terminal: %v", err)
	}
	defer far.Close()
	unix.IoctlSetPointerInt(int(far.Fd()), unix.TIOCSPTLCK, 0)
	number, _ := unix.IoctlGetUint32(int(far.Fd()), unix.TIOCGPTN)
	port, err := Open(fmt.Sprint("/dev/pts/", number), 4800)
	if err != nil {
		t.Fatal(err)
	}
	defer port.Close()
	if settings, err := unix.IoctlGetTermios(int(far.Fd()), unix.TCGETS2); err != nil || settings.Ospeed != 4800 {
		t.Errorf("%+v, %v", settings, err)
	}
	want, got := make([]byte, 256), make([]byte, 256)
	for round, ends := range [][2]*os.File{{far, port}, {port, far}} {
		for i := range want {
			want[i] = byte(i + round) // an echo of the first round would not pass for the second
		}
		ends[0].Write(want)
		if _, err := io.ReadFull(ends[1], got); err != nil || !bytes.Equal(got, want) {
			t.Errorf("got %q, %v", got, err)
		}
	}
	if _, err := Open(os.DevNull, 0); err == nil {
		t.Error("/dev/null passed for a serial port")
	}
}
