//go:build !portableudp

package udp

import (
	"net"
	"net/netip"
)

func (s *socket) join(group netip.Addr, link *net.Interface) error {
	return control(s.raw, func(fd int) error { return addMembership(fd, group, link.Index) })
}
