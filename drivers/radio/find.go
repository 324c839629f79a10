package radio

import (
	"fmt"
	"slices"

	"github.com/fieldgate/fieldgate/drivers/usb"
)

// usbBus is what is needed of usb.Bus.
type usbBus interface {
	Devices() ([]usb.Device, error)
	Configure(usb.Device, int) error
	Binding(usb.Device, usb.Function) usb.Binding
	Reset(usb.Device) error
}

// A usbFinder follows a USB radio to its network interface.
type usbFinder struct {
	bus     usbBus
	scanned bool // whether devices is current
	devices []usb.Device
	scanErr error
	radio   *usb.Device
	plugs   int
}

// find fills in the USB part of s, and returns the interface's index, or 0 with s.Reason set.
func (f *usbFinder) find(o Options, s *Status) (index int, err error) {
	if !f.scanned {
		f.devices, f.scanErr = f.bus.Devices()
		f.scanned = true
		f.choose(o.Match)
	}
	if f.radio == nil {
		s.Reason = f.whyAbsent()
		return 0, nil
	}
	s.State, s.Device = NoDriver, f.radio
	functions := f.radio.Functions()
	i := slices.IndexFunc(functions, func(fn usb.Function) bool { return o.Configuration == 0 || fn.Config == o.Configuration })
	if i < 0 {
		s.Reason = fmt.Sprintf("%s has no Ethernet in configuration %d; it has %s in configuration %d",
			f.radio, o.Configuration, functions[0].Class, functions[0].Config)
		return 0, nil
	}
	s.Class, s.Configuration = functions[i].Class, functions[i].Config
	if err := f.bus.Configure(*f.radio, s.Configuration); err != nil {
		return 0, err
	}
	binding := f.bus.Binding(*f.radio, functions[i])
	s.Driver = binding.Driver
	if binding.Index == 0 {
		s.Reason = fmt.Sprintf("no kernel driver has made an interface for the %s function of %s", s.Class, f.radio)
	}
	return binding.Index, nil
}

// choose keeps the radio in use for as long as it is there, and otherwise takes the first.
func (f *usbFinder) choose(m usb.Match) {
	previous := f.radio
	f.radio = nil
	for i, d := range f.devices {
		if !m.Matches(d) || len(d.Functions()) == 0 {
			continue
		}
		if previous != nil && d.Port == previous.Port && d.Address == previous.Address {
			f.radio = &f.devices[i]
			return
		}
		if f.radio == nil {
			f.radio = &f.devices[i]
		}
	}
	if f.radio != nil {
		f.plugs++
	}
}

func (f *usbFinder) whyAbsent() string {
	if f.scanErr != nil {
		return f.scanErr.Error()
	}
	for _, d := range f.devices {
		if len(d.Functions()) > 0 {
			return fmt.Sprintf("%s offers Ethernet, but is not the vendor, product, serial or port asked for", d)
		}
	}
	if len(f.devices) > 0 {
		return fmt.Sprintf("none of the %d USB devices offers Ethernet (ECM, EEM, NCM or RNDIS)", len(f.devices))
	}
	return "nothing is plugged into USB"
}
