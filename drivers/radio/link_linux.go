package radio

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// find returns the link, or nil with s.Reason set.
func (k *keeper) find(s *Status) (netlink.Link, error) {
	var link netlink.Link
	var err error
	switch {
	case k.Interface != "":
		s.Reason = "there is no interface named " + k.Interface
		link, err = netlink.LinkByName(k.Interface)
	case k.Wired:
		s.Reason = "there is no wired Ethernet port"
		link, err = findWired()
	default:
		var index int
		if index, err = k.finder.find(k.Options, s); index == 0 {
			return nil, err
		}
		s.Reason = "the radio's interface has gone"
		link, err = netlink.LinkByIndex(index)
	}
	if errors.As(err, new(netlink.LinkNotFoundError)) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("look up the interface: %w", err)
	}
	return link, nil
}

// findWired goes by the bus and not by the name, since a USB radio can be eth0 too.
func findWired() (netlink.Link, error) {
	links, err := netlink.LinkList()
	for _, link := range links {
		bus, err := os.Readlink(filepath.Join("/sys/class/net", link.Attrs().Name, "device/subsystem"))
		if err == nil && link.Attrs().EncapType == "ether" && filepath.Base(bus) != "usb" && !isGadgetOrWireless(link) {
			return link, nil
		}
	}
	return nil, err
}

func isGadgetOrWireless(link netlink.Link) bool {
	uevent, _ := os.ReadFile(filepath.Join("/sys/class/net", link.Attrs().Name, "uevent"))
	return strings.Contains(string(uevent), "DEVTYPE=")
}

// prepare sets the MTU and the link state, and returns the link as it then is.
func (k *keeper) prepare(link netlink.Link) (netlink.Link, error) {
	attrs := link.Attrs()
	wrongMTU := k.MTU != 0 && attrs.MTU != k.MTU
	down := k.managed() && attrs.Flags&net.FlagUp == 0
	if !wrongMTU && !down {
		return link, nil
	}
	if wrongMTU {
		if err := netlink.LinkSetMTU(link, k.MTU); err != nil {
			return nil, fmt.Errorf("set the MTU of %s to %d: %w", attrs.Name, k.MTU, err)
		}
	}
	if down {
		if k.onUSB() {
			// IPv6 would spend airtime on finding routers. A kernel without it has no such file.
			_ = os.WriteFile(filepath.Join("/proc/sys/net/ipv6/conf", attrs.Name, "disable_ipv6"), []byte("1"), 0o644)
		}
		if err := netlink.LinkSetUp(link); err != nil {
			return nil, fmt.Errorf("bring up %s: %w", attrs.Name, err)
		}
	}
	return netlink.LinkByIndex(attrs.Index)
}

// whyNoCarrier returns "" if the link can carry packets. It waits for "running" as well as for the
// carrier, because until then the kernel drops what is sent.
func whyNoCarrier(attrs *netlink.LinkAttrs) string {
	const ready = unix.IFF_LOWER_UP | unix.IFF_RUNNING
	switch {
	case attrs.Flags&net.FlagUp == 0:
		return attrs.Name + " is down, and with no address configured it is left as it is"
	case attrs.RawFlags&ready != ready:
		return attrs.Name + " reports no carrier"
	}
	return ""
}

func observeAddress(link netlink.Link, s *Status) error {
	addresses, err := listAddresses(link)
	if len(addresses) == 0 {
		s.Reason = s.Interface + " has no IPv4 address, and none is configured"
		return err
	}
	s.State, s.Address = Up, addresses[0]
	return nil
}

func listAddresses(link netlink.Link) ([]netip.Prefix, error) {
	list, err := netlink.AddrList(link, netlink.FAMILY_V4)
	for tries := 0; errors.Is(err, netlink.ErrDumpInterrupted) && tries < 10; tries++ {
		list, err = netlink.AddrList(link, netlink.FAMILY_V4)
	}
	if err != nil {
		return nil, fmt.Errorf("list the addresses of %s: %w", link.Attrs().Name, err)
	}
	prefixes := make([]netip.Prefix, len(list))
	for i, a := range list {
		prefixes[i] = toPrefix(a.IP, a.Mask)
	}
	return prefixes, nil
}

func toPrefix(ip net.IP, mask net.IPMask) netip.Prefix {
	addr, _ := netip.AddrFromSlice(ip.To4())
	ones, _ := mask.Size()
	return netip.PrefixFrom(addr, ones)
}

func toIPNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), 32)}
}
