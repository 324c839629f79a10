package udp

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
)

// Limits of one socket.
const (
	MaxPayload = 65507 // bytes in the largest IPv4 UDP datagram
	MaxGroups  = 1024  // multicast groups
	MaxBatch   = 64    // datagrams moved by one system call
)

// Config describes a socket. The zero value is a free port on every interface.
type Config struct {
	// Addr is the local address. Leave its IP unset (see Port) to hear
	// multicast or broadcast. Port 0 picks a free port.
	Addr netip.AddrPort

	// Interface names the link on which groups are joined and multicast
	// leaves; no route is needed. On Linux it confines unicast and broadcast
	// too (without root, from kernel 5.7). Default: the routing table decides.
	// A socket does not follow an interface that is removed and made again.
	Interface string

	// Groups are the multicast groups to hear. A socket hears no other group,
	// though it does hear unicast and broadcast sent to its port. Sending to a
	// group needs no membership.
	Groups []netip.Addr

	// Shared lets other sockets bind the same port. It is implied by Groups.
	// Each sharer hears multicast and broadcast; only one hears a unicast.
	Shared bool

	// TTL is the hop limit of what is sent. Default: 1 for multicast, and the
	// system's for unicast.
	TTL uint8

	// DSCP is the DiffServ code point of what is sent, 0 to 63.
	DSCP uint8

	// NoLoopback keeps sent multicast from the sockets of this host. It has no
	// effect on a loopback interface.
	NoLoopback bool

	// ReadBuffer and WriteBuffer size the kernel's queues, in bytes. Without
	// root the system may grant less. Default: the system's.
	ReadBuffer, WriteBuffer int
}

// Port returns the local address that stands for port on every IP address.
func Port(port uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.IPv4Unspecified(), port)
}

// normalize checks c and returns it with plain IPv4 addresses, each group once.
func (c Config) normalize() (Config, error) {
	ip := c.Addr.Addr().Unmap()
	if !ip.IsValid() {
		ip = netip.IPv4Unspecified()
	}
	switch {
	case !ip.Is4():
		return c, fmt.Errorf("local address %s is not IPv4", ip)
	case ip.IsMulticast():
		return c, fmt.Errorf("local address %s is a multicast group: list it in Groups", ip)
	case len(c.Groups) > 0 && !ip.IsUnspecified():
		return c, fmt.Errorf("a socket bound to %s cannot hear multicast: leave the local IP unset", ip)
	case c.ReadBuffer < 0 || c.WriteBuffer < 0:
		return c, errors.New("a buffer size is negative")
	}
	c.Addr = netip.AddrPortFrom(ip, c.Addr.Port())
	c.Shared = c.Shared || len(c.Groups) > 0
	var err error
	c.Groups, err = distinctGroups(c.Groups)
	return c, err
}

func distinctGroups(groups []netip.Addr) ([]netip.Addr, error) {
	var out []netip.Addr
	seen := make(map[netip.Addr]bool, len(groups))
	for _, g := range groups {
		g = g.Unmap()
		if !g.Is4() || !g.IsMulticast() {
			return nil, fmt.Errorf("%s is not an IPv4 multicast group (224.0.0.0 to 239.255.255.255)", g)
		}
		if !seen[g] {
			seen[g] = true
			out = append(out, g)
		}
	}
	if len(out) > MaxGroups {
		return nil, fmt.Errorf("%d multicast groups is over the limit of %d", len(out), MaxGroups)
	}
	return out, nil
}

// link returns the named interface, or nil when there is no name.
func (c Config) link() (*net.Interface, error) {
	if c.Interface == "" {
		return nil, nil
	}
	all, err := net.Interfaces()
	if err != nil {
		return nil, fmt.Errorf("list interfaces: %w", err)
	}
	names := make([]string, len(all))
	for i := range all {
		if all[i].Name == c.Interface {
			return &all[i], nil
		}
		names[i] = all[i].Name
	}
	// Presets say "lo"; macOS and Windows have other names for it.
	for i := range all {
		if c.Interface == "lo" && all[i].Flags&net.FlagLoopback != 0 {
			return &all[i], nil
		}
	}
	return nil, fmt.Errorf("%w: %q (this host has %q)", ErrNoInterface, c.Interface, names)
}
