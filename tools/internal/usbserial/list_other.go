//go:build !linux && !windows

package usbserial

import (
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/gadget"
)

// List returns the ports. Asking macOS about USB takes cgo, so this goes by the names that it gives
// ports: for a modem, the serial number and then the number of its interface.
func List() (ports []Port, _ error) {
	names, err := filepath.Glob("/dev/cu.*[uU][sS][bB]*")
	size := len(gadget.SerialNumber(nil))
	for _, name := range names {
		p := Port{Name: name}
		if rest, ok := strings.CutPrefix(name, "/dev/cu.usbmodem"); ok && len(rest) >= size && strings.HasPrefix(rest, gadget.SerialPrefix) {
			p.Serial, p.IsBoard = rest[:size], true
		}
		ports = append(ports, p)
	}
	return ports, err
}
