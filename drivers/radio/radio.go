// Package radio brings a network link up and keeps it up: a USB radio, a named interface or the
// board's wired port. It acts on the kernel's events, and touches no other interface.
package radio

import (
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/drivers/usb"
)

// Options say which link to keep up, and how. The zero value finds a USB radio and leaves it as it is.
type Options struct {
	// Interface names the link. With neither Interface nor Wired, it is a USB radio.
	Interface string
	// Wired picks the first Ethernet port that is not on USB.
	Wired bool

	// Match narrows the search for a USB radio.
	Match usb.Match
	// Configuration is the USB configuration to use. Default: the best.
	Configuration int
	// ResetAfter is how long a USB radio may be stuck before it is reset. Default: never.
	ResetAfter time.Duration

	// MTU is set on the link. Default: the link's own.
	MTU int
	// Address is a static address. With neither Address nor DHCP, the link's state,
	// addresses and routes are someone else's, and are only watched.
	Address netip.Prefix
	DHCP    bool
	// SkipDuplicateCheck claims the address without asking whether another host has it.
	SkipDuplicateCheck bool
	// Multicast is a range of groups to route through the link. Default: none.
	Multicast netip.Prefix
	// DefaultRoute adds a default route by way of Gateway, or of the router that DHCP names.
	DefaultRoute bool
	Gateway      netip.Addr

	// Silence blocks all sending on a link with an Address or DHCP while it is on. Default: never.
	Silence Switch
}

// A Switch is a setting that changes while the link is up.
type Switch interface {
	// Get returns the setting, and a channel that is closed at its next change.
	Get() (on bool, changed <-chan struct{})
}

func (o Options) managed() bool { return o.DHCP || o.Address.IsValid() }

func (o Options) onUSB() bool { return o.Interface == "" && !o.Wired }

// A State is the step that bring-up has reached.
type State string

// The steps, in order.
const (
	Absent    State = "absent"
	NoDriver  State = "no driver"
	NoCarrier State = "no carrier"
	NoAddress State = "no address"
	Up        State = "up"
)

// Status is what is known of the link.
type Status struct {
	State State `json:"state"`
	// Reason says why the next step has not been reached.
	Reason string `json:"reason,omitempty"`

	Device        *usb.Device `json:"device,omitempty"`
	Class         usb.Class   `json:"class,omitempty"`
	Configuration int         `json:"configuration,omitempty"`
	Driver        string      `json:"driver,omitempty"`

	Interface string       `json:"interface,omitempty"`
	Index     int          `json:"index,omitempty"`
	MAC       string       `json:"mac,omitempty"`
	MTU       int          `json:"mtu,omitempty"`
	Address   netip.Prefix `json:"address,omitzero"`
	// DuplicateMAC is that of another host that has the address.
	DuplicateMAC string `json:"duplicate_mac,omitempty"`

	// Silent says that all sending is blocked.
	Silent bool `json:"silent,omitempty"`

	// Plugs counts the times that the USB radio or the interface appeared, and Resets the times that it was reset.
	Plugs  int `json:"plugs"`
	Resets int `json:"resets"`
	// BringUpMS is the time from the interface's appearing to its first being up.
	BringUpMS int64 `json:"bring_up_ms,omitempty"`
}

// DeriveAddress returns the default address of a JDSS gateway: the 10 bits of its country, then
// the 8 of its system, inside 10.44.0.0/14. Every nation's gateways so share one subnet.
func DeriveAddress(country uint16, system uint8) netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 44 + byte(country>>8&3), byte(country), system}), 14)
}
