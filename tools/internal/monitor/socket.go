package monitor

import (
	"errors"
	"net"
	"net/netip"

	"github.com/fieldgate/fieldgate/drivers/udp"
)

// open returns a listener's socket and the links that it hears. With no interface named, a
// group is joined on all: a laptop's routes lead to its Wi-Fi, and the antennas are on the wire.
func open(group netip.AddrPort, iface string, links func() ([]net.Interface, error)) (conn *udp.Conn, heard []string, err error) {
	cfg := udp.Config{Addr: udp.Port(group.Port()), Interface: iface, Shared: true, ReadBuffer: readBuffer}
	multicast := group.Addr().IsMulticast()
	if iface != "" {
		if heard = []string{iface}; multicast {
			cfg.Groups = []netip.Addr{group.Addr()}
		}
	}
	if conn, err = udp.Open(cfg); err != nil || iface != "" || !multicast {
		return conn, heard, err
	}
	all, failures := links()
	for _, link := range all {
		if link.Flags&net.FlagUp == 0 || link.Flags&(net.FlagMulticast|net.FlagLoopback) == 0 {
			continue
		}
		if err := conn.Join(group.Addr(), &link); err != nil {
			failures = errors.Join(failures, err)
		} else {
			heard = append(heard, link.Name)
		}
	}
	if heard == nil {
		conn.Close()
		return nil, nil, errors.Join(errors.New("no interface can hear multicast"), failures)
	}
	return conn, heard, nil
}
