package flash

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// newLoop returns a loop device of the test's own, and the file behind it. The kernel detaches it
// when the test lets go.
func newLoop(t *testing.T, size int64, flags uint32) (device, backing string) {
	control, err := os.OpenFile("/dev/loop-control", os.O_RDWR, 0)
	if err != nil {
		t.Skipf("needs root and loop devices: %v", err)
	}
	defer control.Close()
	file, err := os.Create(filepath.Join(t.TempDir(), "backing"))
	must(t, err)
	defer file.Close()
	must(t, file.Truncate(size))
	for {
		number, err := unix.IoctlRetInt(int(control.Fd()), unix.LOOP_CTL_GET_FREE)
		must(t, err)
		loop, err := os.OpenFile(fmt.Sprint("/dev/loop", number), os.O_RDWR, 0)
		if err != nil {
			t.Skipf("needs loop devices: %v", err)
		}
		t.Cleanup(func() { loop.Close() })
		config := unix.LoopConfig{Fd: uint32(file.Fd()), Info: unix.LoopInfo64{Flags: flags | unix.LO_FLAGS_AUTOCLEAR}}
		if err := unix.IoctlLoopConfigure(int(loop.Fd()), &config); err != unix.EBUSY { // or someone else was quicker
			must(t, err)
			return loop.Name(), file.Name()
		}
	}
}

func TestADriveIsWrittenAndItsDataPartitionTakesTheRest(t *testing.T) {
	device, backing := newLoop(t, 200<<20, 0)
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink(device, link))
	succeeds(t, "y\n", "flash", newImage(t), link)
	if end, _ := flashed(t, backing); end != 200<<20 {
		t.Errorf("the data partition ends at %d", end)
	}
}

func TestADriveThatMustNotBeWrittenIsLeftAlone(t *testing.T) {
	image := newImage(t)
	for why, c := range map[string]struct {
		size    int64
		flags   uint32
		confirm bool
		prepare func(t *testing.T, device string)
	}{
		"too small":       {size: 100 << 20, confirm: true},
		"write-protected": {size: 128 << 20, confirm: true, flags: unix.LO_FLAGS_READ_ONLY},
		"--yes":           {size: 128 << 20},
		"another program": {size: 128 << 20, confirm: true, prepare: func(t *testing.T, device string) {
			held, err := os.OpenFile(device, os.O_RDONLY|os.O_EXCL, 0)
			must(t, err)
			t.Cleanup(func() { held.Close() })
		}},
		"is mounted on": {size: 128 << 20, confirm: true, prepare: func(t *testing.T, device string) {
			mke2fs, err := debian.Tool("mke2fs")
			if err != nil {
				t.Skip(err)
			}
			must(t, exec.Command(mke2fs, "-q", "-t", "ext4", device).Run())
			dir := t.TempDir()
			if err := unix.Mount(device, dir, "ext4", unix.MS_RDONLY, ""); err != nil {
				t.Skipf("needs to mount: %v", err)
			}
			t.Cleanup(func() { must(t, unix.Unmount(dir, 0)) })
		}},
	} {
		t.Run(why, func(t *testing.T) {
			device, backing := newLoop(t, c.size, c.flags)
			if c.prepare != nil {
				c.prepare(t, device)
			}
			before, err := os.ReadFile(backing)
			must(t, err)
			fails(t, 1, why, "flash", image, device, fmt.Sprint("--yes=", c.confirm))
			if after, _ := os.ReadFile(backing); !bytes.Equal(before, after) {
				t.Error("it was written")
			}
		})
	}
}
