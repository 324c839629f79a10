package boot

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// harmless are the mount flags of a file system that holds neither programs nor devices.
const harmless = unix.MS_NOSUID | unix.MS_NOEXEC | unix.MS_NODEV

func mountSystem() error {
	return errors.Join(
		mount("proc", "/proc", "proc", harmless, ""),
		mount("sysfs", "/sys", "sysfs", harmless, ""),
		mount("devtmpfs", "/dev", "devtmpfs", harmless&^unix.MS_NODEV, "mode=0755"),
		mount("tmpfs", "/run", "tmpfs", harmless, "mode=0755,size=25%"),
		mount("tmpfs", "/tmp", "tmpfs", harmless, "size=10%"),
		mount("", "/", "", unix.MS_REMOUNT|unix.MS_RDONLY, ""),
		os.Mkdir(runDir, 0o700),
		// A break on the console, which a loose cable makes, would let the next byte halt the board.
		os.WriteFile("/proc/sys/kernel/sysrq", []byte("0"), 0),
	)
}

func mount(source, target, kind string, flags uintptr, options string) error {
	if err := unix.Mount(source, target, kind, flags, options); err != nil {
		return fmt.Errorf("mount %s on %s: %w", source, target, err)
	}
	return nil
}

// loadModules loads a list of modules, in the order that the image builder worked out.
func loadModules(list string) error {
	var failures error
	for name := range strings.FieldsSeq(list) {
		if err := loadModule("/lib/modules/" + name + ".ko"); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", name, err))
		}
	}
	return failures
}

func loadModule(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return unix.FinitModule(int(f.Fd()), "", 0)
}

func raiseLoopback() error {
	lo, err := netlink.LinkByName("lo")
	if err != nil {
		return err
	}
	return netlink.LinkSetUp(lo)
}
