package usbserial

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestABoardIsToldFromOtherPorts(t *testing.T) {
	sys := t.TempDir()
	add := func(tty, device, below string, files map[string]string) {
		dir := filepath.Join(sys, "devices", device)
		os.MkdirAll(filepath.Join(dir, below), 0o700)
		os.MkdirAll(filepath.Join(sys, "class/tty", tty), 0o700)
		os.Symlink(filepath.Join(dir, below), filepath.Join(sys, "class/tty", tty, "device"))
		for name, text := range files {
			os.WriteFile(filepath.Join(dir, name), []byte(text+"\n"), 0o600)
		}
	}
	add("ttyACM0", "usb1/1-1", "1-1:1.0", map[string]string{"idVendor": "0525", "idProduct": "a4a7", "serial": "FG0123456789"})
	add("ttyACM1", "usb1/1-2", "1-2:1.0", map[string]string{"idVendor": "0525", "idProduct": "a4a7"})
	add("ttyS0", "platform", "serial8250", nil)
	add("ttyUSB0", "usb1/1-3", "1-3:1.0/ttyUSB0", map[string]string{"idVendor": "0403", "idProduct": "6001", "serial": "FG1"})
	want := []Port{{"/dev/ttyACM0", "FG0123456789", true}, {"/dev/ttyACM1", "", false}, {"/dev/ttyUSB0", "FG1", false}}
	if got, err := listIn(sys); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}
