package usb

import (
	"fmt"
	"os"
	"path/filepath"
	"sort"
	"strconv"
	"strings"
)

// A Bus is all of a machine's USB. The zero value is this machine's.
type Bus struct {
	// Sysfs is the folder that lists USB devices. Default: /sys/bus/usb/devices.
	Sysfs string
}

// Devices lists the attached devices, other than root hubs, by port.
func (b Bus) Devices() ([]Device, error) {
	if _, err := os.Stat(b.path("")); err != nil {
		return nil, fmt.Errorf("the kernel shows no USB bus: %w", err)
	}
	devices, err := readDescriptors()
	for i := range devices {
		// The kernel's copies of the strings cost no transfer, so a wedged device cannot stall this.
		d := &devices[i]
		d.Manufacturer, d.Name, d.Serial = b.read(d.Port, "manufacturer"), b.read(d.Port, "product"), b.read(d.Port, "serial")
	}
	sort.Slice(devices, func(i, j int) bool { return devices[i].Port < devices[j].Port })
	return devices, err
}

// Configure makes config the active configuration of d, unless it already is.
//
// It asks the kernel and not libusb, which fails while a driver holds an interface of the old
// configuration; the kernel unbinds the old drivers and binds the new in one step.
func (b Bus) Configure(d Device, config int) error {
	const attribute = "bConfigurationValue"
	want := strconv.Itoa(config)
	if b.read(d.Port, attribute) == want {
		return nil
	}
	if err := os.WriteFile(b.path(d.Port, attribute), []byte(want), 0o644); err != nil {
		return fmt.Errorf("select configuration %d: %w", config, err)
	}
	return nil
}

// Reset resets the port that d is on. Its drivers are unbound and bound again.
func (Bus) Reset(d Device) error { return resetDevice(d) }

// A Binding is what the kernel has made of a Function. Fields are empty until it has.
type Binding struct {
	Driver string
	// Index is that of the network interface, whose name can change at any moment.
	Index int
}

// Binding follows f of d to its driver and network interface.
func (b Bus) Binding(d Device, f Function) Binding {
	var found Binding
	dir := fmt.Sprintf("%s:%d.%d", d.Port, f.Config, f.Interface)
	if driver, err := os.Readlink(b.path(dir, "driver")); err == nil {
		found.Driver = filepath.Base(driver)
	}
	if names, _ := os.ReadDir(b.path(dir, "net")); len(names) > 0 {
		found.Index, _ = strconv.Atoi(b.read(dir, "net", names[0].Name(), "ifindex"))
	}
	return found
}

func (b Bus) path(parts ...string) string {
	if b.Sysfs == "" {
		b.Sysfs = "/sys/bus/usb/devices"
	}
	return filepath.Join(b.Sysfs, filepath.Join(parts...))
}

// read returns an attribute, or "" if the device lacks it or is gone.
func (b Bus) read(parts ...string) string {
	data, _ := os.ReadFile(b.path(parts...))
	return strings.TrimSpace(string(data))
}
