//go:build !portableudp

package udp

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"

	"golang.org/x/sys/unix"
)

// Linux allows a socket igmp_max_memberships groups, 20 by default. The groups
// beyond that are joined by holders: unbound sockets that receive nothing. The
// real socket then takes every group that the host has joined, through a filter
// that passes only its own. One queue and one system call serve them all.
type holders struct {
	mu  sync.Mutex
	fds []int
}

func (h *holders) join(fd int, groups []netip.Addr, link *net.Interface) error {
	index := 0
	if link != nil {
		index = link.Index
	}
	member := fd
	for _, g := range groups {
		err := addMembership(member, g, index)
		if err == unix.ENOBUFS {
			if member, err = unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0); err == nil {
				h.fds = append(h.fds, member)
				err = addMembership(member, g, index)
			}
		}
		if err == unix.ENODEV && link == nil {
			return fmt.Errorf("join group %s: no route leads to it: name an interface", g)
		}
		if err != nil {
			return fmt.Errorf("join group %s: %w", g, err)
		}
	}
	if member == fd {
		return nil
	}
	code := groupFilter(groups, index)
	program := unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]}
	if err := unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &program); err != nil {
		return fmt.Errorf("attach the filter for %d groups: %w", len(groups), err)
	}
	return option{"IP_MULTICAST_ALL", unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 1}.set(fd)
}

func addMembership(fd int, group netip.Addr, index int) error {
	req := unix.IPMreqn{Multiaddr: group.As4(), Ifindex: int32(index)}
	return unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &req)
}

func (h *holders) close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, fd := range h.fds {
		unix.Close(fd)
	}
	h.fds = nil
}

// groupFilter returns a classic BPF program that passes whatever is not
// multicast, and the given groups on the interface with that index (0 is any).
func groupFilter(groups []netip.Addr, index int) []unix.SockFilter {
	const (
		destination = 1<<32 - 0x100000 + 16 // SKF_NET_OFF, then the IPv4 header's field
		ifindex     = 1<<32 - 0x1000 + 8    // SKF_AD_OFF + SKF_AD_IFINDEX
		groupBits   = 0x0fffffff
		longestJump = 255

		load  = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS
		and   = unix.BPF_ALU | unix.BPF_AND | unix.BPF_K
		equal = unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K
	)
	pass := unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: 1<<32 - 1}
	drop := unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}

	code := []unix.SockFilter{
		{Code: load, K: destination},
		{Code: and, K: 0xf0000000},
		{Code: equal, K: 0xe0000000, Jt: 1},
		pass,
	}
	if index != 0 {
		code = append(code,
			unix.SockFilter{Code: load, K: ifindex},
			unix.SockFilter{Code: equal, K: uint32(index), Jt: 1},
			drop)
	}
	// Without their top bit, the comparisons take half the kernel memory.
	code = append(code, unix.SockFilter{Code: load, K: destination}, unix.SockFilter{Code: and, K: groupBits})
	for run := range slices.Chunk(groups, longestJump) {
		for i, g := range run {
			k := binary.BigEndian.Uint32(g.AsSlice()) & groupBits
			code = append(code, unix.SockFilter{Code: equal, K: k, Jt: uint8(len(run) - 1 - i)})
		}
		code[len(code)-1].Jf = 1
		code = append(code, pass)
	}
	return append(code, drop)
}
