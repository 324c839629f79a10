// Package gadget makes a board's USB device port a serial port (CDC-ACM), through Linux's configfs.
// Windows 10, macOS and Linux need no driver for it.
package gadget

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// How a laptop knows a board. The two numbers are those that Linux's own serial gadget uses, so it
// is the serial number's prefix that tells.
const (
	Vendor       = 0x0525
	Product      = 0xa4a7
	SerialPrefix = "FG"
)

// SerialNumber returns the USB serial number of the board with the given identity.
func SerialNumber(identity []byte) string {
	return fmt.Sprintf("%s%.5X", SerialPrefix, sha256.Sum256(append([]byte("usb serial number:"), identity...)))
}

// ErrNoController says that the board has no device port, or that its driver is not loaded yet.
var ErrNoController = errors.New("there is no USB device controller")

// A System is the root of sysfs. The zero value is /sys.
type System struct{ Root string }

func (s System) path(parts ...string) string {
	return filepath.Join(append([]string{cmp.Or(s.Root, "/sys")}, parts...)...)
}

func (s System) dir() string { return s.path("kernel/config/usb_gadget/fieldgate") }

// Controller returns name if there is such a controller. With no name it returns the first that
// leads to a socket, which the kernel's dummy one does not.
func (s System) Controller(name string) (string, error) {
	entries, _ := os.ReadDir(s.path("class/udc")) // the folder comes with the first driver
	for _, e := range entries {
		if e.Name() == name || name == "" && !strings.HasPrefix(e.Name(), "dummy_udc") {
			return e.Name(), nil
		}
	}
	if name != "" {
		return "", fmt.Errorf("%w named %q", ErrNoController, name)
	}
	return "", ErrNoController
}

// Plug offers the serial port on a controller, and returns its device. A gadget that is already
// there is left alone, so that a laptop keeps its port while the gateway restarts.
func (s System) Plug(controller, serial string) (device string, err error) {
	if s.Root == "" {
		if err := mountConfigFS(s.path("kernel/config")); err != nil {
			return "", err
		}
	}
	if s.read("UDC") != controller {
		if err := s.Unplug(); err != nil {
			return "", err
		}
		if err := s.describe(serial); err != nil {
			return "", fmt.Errorf("make the USB gadget (are libcomposite and usb_f_acm loaded?): %w", err)
		}
		if err := s.write("UDC", controller); err != nil {
			return "", fmt.Errorf("start the USB gadget on %s: %w", controller, err)
		}
	}
	return "/dev/ttyGS" + s.read(function+"/port_num"), nil
}

// Unplug takes the gadget off its controller. The laptop sees the cable pulled.
func (s System) Unplug() error {
	if s.read("UDC") == "" {
		return nil
	}
	return s.write("UDC", "")
}

const function = "functions/acm.console"

func (s System) describe(serial string) error {
	for _, dir := range []string{"strings/0x409", "configs/c.1", function} {
		if err := os.MkdirAll(filepath.Join(s.dir(), dir), 0o755); err != nil {
			return err
		}
	}
	for _, setting := range [][2]string{
		{"idVendor", fmt.Sprintf("%#04x", Vendor)},
		{"idProduct", fmt.Sprintf("%#04x", Product)},
		{"bDeviceClass", "0x02"}, // communications, by which Windows picks its serial driver
		{"bDeviceSubClass", "0x02"},
		{"strings/0x409/manufacturer", "Fieldgate"},
		{"strings/0x409/product", "Fieldgate console"},
		{"strings/0x409/serialnumber", serial},
		{"configs/c.1/MaxPower", "500"}, // mA: the cable may also power the board
	} {
		if err := s.write(setting[0], setting[1]); err != nil {
			return err
		}
	}
	err := os.Symlink(filepath.Join(s.dir(), function), filepath.Join(s.dir(), "configs/c.1/acm.console"))
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

func (s System) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(s.dir(), name)) // a missing file is an unset one
	return strings.TrimSpace(string(text))
}

func (s System) write(name, text string) error {
	return os.WriteFile(filepath.Join(s.dir(), name), []byte(text+"\n"), 0o644)
}
