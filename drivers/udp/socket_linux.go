//go:build !portableudp

package udp

import (
	"errors"
	"fmt"
	"net"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socket is the Linux half of a Conn.
type socket struct {
	raw     syscall.RawConn
	rx, tx  transfer
	holders holders
}

// An option is an integer socket option and its name for errors.
type option struct {
	name              string
	level, opt, value int
}

func (o option) set(fd int) error {
	if err := unix.SetsockoptInt(fd, o.level, o.opt, o.value); err != nil {
		return fmt.Errorf("set %s: %w", o.name, err)
	}
	return nil
}

var reuseAddr = option{"SO_REUSEADDR", unix.SOL_SOCKET, unix.SO_REUSEADDR, 1}

func control(raw syscall.RawConn, f func(fd int) error) error {
	var err error
	if cerr := raw.Control(func(fd uintptr) { err = f(int(fd)) }); cerr != nil {
		return cerr
	}
	return err
}

// beforeBind sets what must hold from the first datagram on.
func beforeBind(raw syscall.RawConn, cfg Config, link *net.Interface) error {
	opts := []option{
		{"IP_MULTICAST_ALL", unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0},
		{"IP_PKTINFO", unix.IPPROTO_IP, unix.IP_PKTINFO, 1},
	}
	// With port 0 the kernel would feel free to pick a port that another
	// sharer holds, so such a socket becomes shared only once it is bound.
	if cfg.Shared && cfg.Addr.Port() != 0 {
		opts = append(opts, reuseAddr)
	}
	if cfg.TTL != 0 {
		opts = append(opts,
			option{"IP_TTL", unix.IPPROTO_IP, unix.IP_TTL, int(cfg.TTL)},
			option{"IP_MULTICAST_TTL", unix.IPPROTO_IP, unix.IP_MULTICAST_TTL, int(cfg.TTL)})
	}
	if cfg.NoLoopback {
		opts = append(opts, option{"IP_MULTICAST_LOOP", unix.IPPROTO_IP, unix.IP_MULTICAST_LOOP, 0})
	}
	return control(raw, func(fd int) error {
		for _, o := range opts {
			if err := o.set(fd); err != nil {
				return err
			}
		}
		return errors.Join(
			setBuffer(fd, unix.SO_RCVBUFFORCE, option{"SO_RCVBUF", unix.SOL_SOCKET, unix.SO_RCVBUF, cfg.ReadBuffer}),
			setBuffer(fd, unix.SO_SNDBUFFORCE, option{"SO_SNDBUF", unix.SOL_SOCKET, unix.SO_SNDBUF, cfg.WriteBuffer}),
			confine(fd, link))
	})
}

// setBuffer first tries the option that lets root pass the system's cap.
func setBuffer(fd, force int, o option) error {
	if o.value == 0 || unix.SetsockoptInt(fd, o.level, force, o.value) == nil {
		return nil
	}
	return o.set(fd)
}

// confine keeps the socket's traffic on link.
func confine(fd int, link *net.Interface) error {
	if link == nil {
		return nil
	}
	// Before Linux 5.7 only root may do this; multicast does not depend on it.
	if err := unix.BindToDevice(fd, link.Name); err != nil && err != unix.EPERM {
		return fmt.Errorf("bind to interface %s: %w", link.Name, err)
	}
	req := unix.IPMreqn{Ifindex: int32(link.Index)}
	if link.Flags&net.FlagLoopback != 0 {
		// Left alone, the kernel borrows another link's address as the source.
		req.Address = [4]byte{127, 0, 0, 1}
	}
	if err := unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, &req); err != nil {
		return fmt.Errorf("send multicast on %s: %w", link.Name, err)
	}
	return nil
}

func (s *socket) init(conn *net.UDPConn, cfg Config, link *net.Interface) (err error) {
	if s.raw, err = conn.SyscallConn(); err != nil {
		return err
	}
	s.rx.init(unix.SYS_RECVMMSG)
	s.tx.init(unix.SYS_SENDMMSG)
	return control(s.raw, func(fd int) error {
		if cfg.Shared {
			if err := reuseAddr.set(fd); err != nil {
				return err
			}
		}
		return s.holders.join(fd, cfg.Groups, link)
	})
}

func (s *socket) setTOS(tos int) error {
	return control(s.raw, option{"IP_TOS", unix.IPPROTO_IP, unix.IP_TOS, tos}.set)
}

func (s *socket) dropped() uint32 {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	// A closed socket, or a kernel without the option, leaves the count at 0.
	_ = s.raw.Control(func(fd uintptr) {
		unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	})
	return info[unix.SK_MEMINFO_DROPS]
}

func (s *socket) close() { s.holders.close() }
