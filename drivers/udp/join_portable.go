//go:build !linux || portableudp

package udp

import (
	"net"
	"net/netip"
)

func (s *socket) join(group netip.Addr, link *net.Interface) error {
	s.groups = append(s.groups, group)
	return s.ip.JoinGroup(link, &net.UDPAddr{IP: group.AsSlice()})
}
