// Package usbserial lists a laptop's USB serial ports without opening any.
package usbserial

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/gadget"
)

// A Port is a serial port on USB.
type Port struct {
	Name   string // to open it by
	Serial string // the device's serial number, if it has one
	// IsBoard says that the device is a Fieldgate board's own USB port, not an adapter or a modem.
	IsBoard bool
}

// newPort takes the vendor and product as four hexadecimal digits each.
func newPort(name, vendor, product, serial string) Port {
	ours := strings.EqualFold(vendor+product, fmt.Sprintf("%04x%04x", gadget.Vendor, gadget.Product))
	return Port{name, serial, ours && strings.HasPrefix(serial, gadget.SerialPrefix)}
}
