package usbserial

import (
	"os"
	"path/filepath"
	"strings"
)

// List returns the ports. It reads sysfs itself, since the serial library would open each built-in
// UART and change its speed.
func List() ([]Port, error) { return listIn("/sys") }

func listIn(sys string) (ports []Port, _ error) {
	links, err := filepath.Glob(filepath.Join(sys, "class/tty/*/device"))
	for _, link := range links {
		dir, _ := filepath.EvalSymlinks(link) // it may have just been unplugged
		read := func(name string) string {
			text, _ := os.ReadFile(filepath.Join(dir, name))
			return strings.TrimSpace(string(text))
		}
		// The USB device is above the tty's interface, and for an adapter above its port too.
		for up := 0; up < 2 && dir != ""; up++ {
			if dir = filepath.Dir(dir); read("idVendor") != "" {
				ports = append(ports, newPort("/dev/"+filepath.Base(filepath.Dir(link)), read("idVendor"), read("idProduct"), read("serial")))
				break
			}
		}
	}
	return ports, err
}
