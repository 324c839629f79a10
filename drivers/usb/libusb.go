//go:build libusb

package usb

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/google/gousb"
)

// withContext gives use a libusb context of its own. An open context wakes ten times a second,
// so none is kept. gousb panics when libusb cannot start; that becomes an error.
func withContext(use func(*gousb.Context) error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("libusb cannot start: %v", r)
		}
	}()
	ctx := gousb.NewContext()
	// Close waits for the next wake-up, which a radio coming up should not.
	defer func() { go ctx.Close() }()
	return use(ctx)
}

func readDescriptors() (devices []Device, err error) {
	err = withContext(func(ctx *gousb.Context) error {
		_, err := ctx.OpenDevices(func(desc *gousb.DeviceDesc) bool {
			if len(desc.Path) > 0 {
				devices = append(devices, convert(desc))
			}
			return false
		})
		return err
	})
	return devices, err
}

func resetDevice(d Device) error {
	return withContext(func(ctx *gousb.Context) error {
		opened, err := ctx.OpenDevices(func(desc *gousb.DeviceDesc) bool {
			return port(desc) == d.Port && desc.Address == d.Address
		})
		if len(opened) == 0 {
			return errors.Join(fmt.Errorf("cannot open %s", d), err)
		}
		return errors.Join(opened[0].Reset(), opened[0].Close())
	})
}

func port(desc *gousb.DeviceDesc) string {
	hops := make([]string, len(desc.Path))
	for i, hop := range desc.Path {
		hops[i] = strconv.Itoa(hop)
	}
	return strconv.Itoa(desc.Bus) + "-" + strings.Join(hops, ".")
}

func convert(desc *gousb.DeviceDesc) Device {
	d := Device{Port: port(desc), Address: desc.Address, Vendor: ID(desc.Vendor), Product: ID(desc.Product), Speed: desc.Speed.String()}
	for number := range 256 {
		if c, ok := desc.Configs[number]; ok {
			config := Config{Number: number, MaxPowerMA: int(c.MaxPower)}
			for _, i := range c.Interfaces {
				for _, setting := range i.AltSettings {
					config.Interfaces = append(config.Interfaces, convertSetting(setting))
				}
			}
			d.Configs = append(d.Configs, config)
		}
	}
	return d
}

func convertSetting(s gousb.InterfaceSetting) Interface {
	i := Interface{Number: s.Number, Alternate: s.Alternate, Class: uint8(s.Class), Subclass: uint8(s.SubClass), Protocol: uint8(s.Protocol)}
	for _, e := range s.Endpoints {
		i.Endpoints = append(i.Endpoints, fmt.Sprintf("%s %s %d", e.Address, e.TransferType, e.MaxPacketSize))
	}
	slices.Sort(i.Endpoints)
	return i
}
