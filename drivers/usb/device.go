// Package usb finds USB Ethernet devices by their descriptors, selects their configuration and
// resets them. The data path is the kernel's: this package never claims an interface.
//
// Descriptors and resets go through libusb, which needs the build tag "libusb". Without it,
// Bus.Devices returns an error that says so.
package usb

import (
	"fmt"
	"slices"
	"strconv"
)

// An ID is a vendor or product number. Its text form is four hexadecimal digits.
type ID uint16

func (id ID) String() string { return fmt.Sprintf("%04x", uint16(id)) }

// MarshalText implements encoding.TextMarshaler.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (id *ID) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 16)
	if err != nil {
		return fmt.Errorf("%q is not four hexadecimal digits, such as \"0525\"", text)
	}
	*id = ID(n)
	return nil
}

// A Device is one attached device, as its descriptors describe it.
type Device struct {
	// Port is where it is plugged in, as the kernel writes it: "1-1.2" is port 2 of the hub on port 1 of bus 1.
	Port string `json:"port"`
	// Address is its number on the bus, which changes each time it enumerates.
	Address      int      `json:"address"`
	Vendor       ID       `json:"vendor"`
	Product      ID       `json:"product"`
	Manufacturer string   `json:"manufacturer,omitempty"`
	Name         string   `json:"name,omitempty"`
	Serial       string   `json:"serial,omitempty"`
	Speed        string   `json:"speed"`
	Configs      []Config `json:"configurations"`
}

// A Config is one of a device's configurations.
type Config struct {
	Number     int         `json:"number"`
	MaxPowerMA int         `json:"max_power_ma"`
	Interfaces []Interface `json:"interfaces"`
}

// An Interface is one setting of one interface of a configuration.
type Interface struct {
	Number    int      `json:"number"`
	Alternate int      `json:"alternate"`
	Class     uint8    `json:"class"`
	Subclass  uint8    `json:"subclass"`
	Protocol  uint8    `json:"protocol"`
	Endpoints []string `json:"endpoints,omitempty"`
}

func (d Device) String() string { return fmt.Sprintf("%s:%s on port %s", d.Vendor, d.Product, d.Port) }

// A Match narrows the search for a radio. Fields left zero match anything.
type Match struct {
	Vendor, Product ID
	Serial, Port    string
}

// Matches reports whether d has everything that m asks for.
func (m Match) Matches(d Device) bool {
	return (m.Vendor == 0 || m.Vendor == d.Vendor) && (m.Product == 0 || m.Product == d.Product) &&
		(m.Serial == "" || m.Serial == d.Serial) && (m.Port == "" || m.Port == d.Port)
}

// A Class is a way of carrying Ethernet over USB.
type Class string

// The classes.
const (
	ECM   Class = "ecm"
	EEM   Class = "eem"
	NCM   Class = "ncm"
	RNDIS Class = "rndis"
)

// preference puts first the classes that AEP-76 refers to. NCM holds frames back to batch them,
// which gains nothing at a radio's speed, and RNDIS is the least well specified.
var preference = []Class{ECM, EEM, NCM, RNDIS}

// EthernetClass returns the class that i is the control interface of, or "".
func (i Interface) EthernetClass() Class {
	switch [3]uint8{i.Class, i.Subclass, i.Protocol} {
	case [3]uint8{0x02, 0x06, 0x00}:
		return ECM
	case [3]uint8{0x02, 0x0c, 0x07}:
		return EEM
	case [3]uint8{0x02, 0x0d, 0x00}:
		return NCM
	case [3]uint8{0x02, 0x02, 0xff}, // as a modem with a vendor's protocol
		[3]uint8{0xe0, 0x01, 0x03}, // as a wireless controller
		[3]uint8{0xef, 0x04, 0x01}: // as "miscellaneous"
		return RNDIS
	}
	return ""
}

// A Function is one way of getting Ethernet out of a device.
type Function struct {
	Class             Class
	Config, Interface int
}

// Functions returns d's Ethernet functions, the best first.
func (d Device) Functions() []Function {
	var found []Function
	for _, c := range d.Configs {
		for _, i := range c.Interfaces {
			if f := (Function{i.EthernetClass(), c.Number, i.Number}); f.Class != "" && !slices.Contains(found, f) {
				found = append(found, f)
			}
		}
	}
	var ranked []Function
	for _, class := range preference {
		for _, f := range found {
			if f.Class == class {
				ranked = append(ranked, f)
			}
		}
	}
	return ranked
}
