package usb

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFunctionsAreFoundAndRanked(t *testing.T) {
	config := func(number int, class, subclass, protocol uint8) Config {
		control := Interface{Number: 2, Class: class, Subclass: subclass, Protocol: protocol}
		return Config{Number: number, Interfaces: []Interface{control, control, {Number: 3, Class: 0x0a}}}
	}
	d := Device{Configs: []Config{
		config(1, 0x02, 0x02, 0xff), config(2, 0xe0, 0x01, 0x03), config(3, 0xef, 0x04, 0x01),
		config(4, 0x02, 0x0d, 0x00), config(5, 0x02, 0x0c, 0x07), config(6, 0x02, 0x06, 0x00),
		config(7, 0x02, 0x02, 0x01), config(8, 0xe0, 0x01, 0x01), config(9, 0x08, 0x06, 0x50), // modem, Bluetooth, disk
	}}
	want := []Function{{ECM, 6, 2}, {EEM, 5, 2}, {NCM, 4, 2}, {RNDIS, 1, 2}, {RNDIS, 2, 2}, {RNDIS, 3, 2}}
	if got := d.Functions(); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestMatch(t *testing.T) {
	d := Device{Port: "1-1.2", Vendor: 1, Product: 2, Serial: "s"}
	for m, want := range map[Match]bool{
		{}: true, {1, 2, "s", "1-1.2"}: true,
		{Vendor: 2}: false, {Product: 1}: false, {Serial: "t"}: false, {Port: "1-1"}: false,
	} {
		if m.Matches(d) != want {
			t.Errorf("%+v: want %v", m, want)
		}
	}
}

func TestTheInterfaceIsFoundThroughTheDevice(t *testing.T) {
	bus, d := Bus{t.TempDir()}, Device{Port: "1-1"}
	for path, text := range map[string]string{"1-1/bConfigurationValue": "1\n", "1-1:2.0/net/anything/ifindex": "7\n"} {
		os.MkdirAll(filepath.Dir(bus.path(path)), 0o755)
		os.WriteFile(bus.path(path), []byte(text), 0o644)
	}
	if err := os.Symlink("../drivers/rndis_host", bus.path("1-1:2.0/driver")); err != nil {
		t.Skip(err)
	}
	if err := bus.Configure(d, 2); err != nil || bus.read("1-1/bConfigurationValue") != "2" {
		t.Errorf("configure: %v", err)
	}
	if got := bus.Binding(d, Function{RNDIS, 2, 0}); got != (Binding{"rndis_host", 7}) {
		t.Errorf("got %+v", got)
	}
	if got := bus.Binding(d, Function{ECM, 1, 0}); got != (Binding{}) {
		t.Errorf("got %+v for a function with no driver", got)
	}
}
