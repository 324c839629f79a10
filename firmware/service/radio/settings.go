package radio

import (
	"errors"
	"net/netip"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/drivers/usb"
	"github.com/fieldgate/fieldgate/firmware/config"
)

const (
	minMTU, maxMTU = 68, 65535
	// minResetAfter leaves a slow radio the time to send one full frame.
	minResetAfter = 10 * time.Second
)

var allGroups = netip.PrefixFrom(netip.AddrFrom4([4]byte{224}), 4)

// An address is the value of an "address" key: a static one, or the word "dhcp" or "auto".
type address struct {
	word   string
	static netip.Prefix
}

// readRadio also reports whether the address is to be derived.
func readRadio(t *config.Table) (o radio.Options, derive bool) {
	config.Value(t, "rate", 0, config.ParseRate) // the services that send read it
	o, a := readLink(t)
	o.Match = usb.Match{
		Vendor:  config.Value(t, "vendor", 0, parseID),
		Product: config.Value(t, "product", 0, parseID),
		Serial:  t.String("serial", ""),
		Port:    config.Value(t, "port", "", parsePort),
	}
	o.Configuration = config.Int(t, "configuration", 0, 1, 255)
	o.ResetAfter = t.Duration("reset_after", 30*time.Second, 0, time.Hour)
	if o.ResetAfter != 0 && o.ResetAfter < minResetAfter {
		t.Errorf("reset_after", "is too short: write %v or more, or 0 for never", minResetAfter)
	}
	o.Multicast = config.Value(t, "multicast_route", allGroups, parseGroups)
	for _, key := range []string{"vendor", "product", "serial", "port", "configuration", "reset_after"} {
		if o.Interface != "" && t.Has(key) {
			t.Errorf(key, "is for finding a USB radio, but interface names one: keep one of the two")
		}
	}
	return o, a.word == "auto" || a == address{} && o.Interface == ""
}

func readWired(t *config.Table) radio.Options {
	o, a := readLink(t)
	if a.word == "auto" {
		t.Errorf("address", `"auto" is for the radio: write "dhcp" or a static address`)
	}
	o.Wired, o.DefaultRoute, o.DHCP = o.Interface == "", true, !a.static.IsValid()
	o.Gateway = config.Value(t, "gateway", netip.Addr{}, func(s string) (netip.Addr, error) {
		gateway, err := netip.ParseAddr(strings.TrimSpace(s))
		if err != nil || !a.static.Contains(gateway) || gateway == a.static.Addr() {
			return gateway, errors.New("must be another host in the subnet of a static address")
		}
		return gateway, nil
	})
	return o
}

// readLink reads the keys that the radio and the wired port share.
func readLink(t *config.Table) (radio.Options, address) {
	a := config.Value(t, "address", address{}, parseAddress)
	return radio.Options{
		Interface:          config.Value(t, "interface", "", parseInterface),
		MTU:                config.Int(t, "mtu", 0, minMTU, maxMTU),
		Address:            a.static,
		DHCP:               a.word == "dhcp",
		SkipDuplicateCheck: !t.Bool("check_duplicate", true),
	}, a
}

func parseAddress(s string) (address, error) {
	if s = strings.ToLower(strings.TrimSpace(s)); s == "dhcp" || s == "auto" {
		return address{word: s}, nil
	}
	p, err := netip.ParsePrefix(s)
	if err != nil || !p.Addr().Is4() || p.Bits() == 0 {
		return address{}, errors.New(`is not an IPv4 address with its prefix length: write it like "10.46.77.1/24", or "dhcp" or "auto"`)
	}
	host := p.Addr()
	if host.IsMulticast() || host.IsUnspecified() || p.Bits() < 31 && (host == p.Masked().Addr() || !p.Contains(host.Next())) {
		return address{}, errors.New("is a network, broadcast or multicast address, which no host can have")
	}
	return address{static: p}, nil
}

func parseGroups(s string) (netip.Prefix, error) {
	if s = strings.TrimSpace(s); strings.EqualFold(s, "none") {
		return netip.Prefix{}, nil
	}
	p, err := netip.ParsePrefix(s)
	if err != nil || !allGroups.Contains(p.Addr()) || p.Bits() < allGroups.Bits() {
		return p, errors.New(`is not a range of multicast groups: write it like "239.46.0.0/16", or "none"`)
	}
	return p.Masked(), nil
}

func parseInterface(s string) (string, error) {
	const longest = 15
	if s = strings.TrimSpace(s); s == "" || len(s) > longest || strings.ContainsAny(s, "/ \t\x00") {
		return "", errors.New(`is not an interface's name, such as "eth1": correct it, or leave the key out`)
	}
	return s, nil
}

// parseID reads hexadecimal with or without 0x, since that is how every tool shows these numbers.
func parseID(s string) (usb.ID, error) {
	var id usb.ID
	if err := id.UnmarshalText([]byte(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(s)), "0x"))); err != nil || id == 0 {
		return 0, errors.New(`is not four hexadecimal digits: write it like "0525", as ` + "`fieldctl radio usb` shows it")
	}
	return id, nil
}

func parsePort(s string) (string, error) {
	s = strings.TrimSpace(s)
	if bus, path, _ := strings.Cut(s, "-"); bus == "" || path == "" || strings.Trim(bus+path, "0123456789.") != "" {
		return "", errors.New(`is not a USB port: write it like "1-1.2", as ` + "`fieldctl radio usb` shows it")
	}
	return s, nil
}
