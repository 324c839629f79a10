package udp

import (
	"fmt"
	"net"
	"net/netip"
)

// Join has the socket hear an IPv4 multicast group on one more link. It is for a socket opened
// with no Interface, and must come before the first read. Linux allows 20 joins by default.
func (c *Conn) Join(group netip.Addr, link *net.Interface) error {
	groups, err := distinctGroups([]netip.Addr{group})
	if err == nil {
		err = c.sys.join(groups[0], link)
	}
	if err != nil {
		return fmt.Errorf("udp: join group %s on %s: %w", group, link.Name, err)
	}
	return nil
}
