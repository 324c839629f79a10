package tap

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// Run passes fn each packet, cut to the size of buf, until ctx ends or fn fails.
// It calls ready once no packet can be missed. The packet's Data borrows buf.
func Run(ctx context.Context, c Config, buf []byte, ready func(), fn func(Packet) error) error {
	ifi, err := net.InterfaceByName(c.Interface)
	if err != nil {
		return fmt.Errorf("there is no interface %q", c.Interface)
	}
	loopback := ifi.Flags&net.FlagLoopback != 0
	ethernet := loopback || len(ifi.HardwareAddr) == 6
	f, err := open(ifi.Index, ethernet, c.Port)
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("capturing needs root or CAP_NET_RAW: %w", err)
	} else if err != nil {
		return err
	}
	defer f.Close()
	defer context.AfterFunc(ctx, func() { f.Close() })()
	conn, err := f.SyscallConn()
	if err != nil {
		return err
	}
	ready()
	for control := make([]byte, 128); ; {
		p, controlSize, from := Packet{Ethernet: ethernet}, 0, unix.Sockaddr(nil)
		if closed := conn.Read(func(fd uintptr) bool {
			p.Length, controlSize, _, from, err = unix.Recvmsg(int(fd), buf, control, unix.MSG_TRUNC)
			return err != unix.EAGAIN && err != unix.EINTR
		}); closed != nil {
			return ctx.Err()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.Interface, err)
		}
		link, _ := from.(*unix.SockaddrLinklayer)
		if p.Outgoing = link != nil && link.Pkttype == unix.PACKET_OUTGOING; p.Outgoing && loopback {
			continue // it comes again, as it arrives
		}
		p.Data = buf[:min(p.Length, len(buf))]
		p.readControl(control[:controlSize])
		if err := fn(p); err != nil {
			return err
		}
	}
}

func (p *Packet) readControl(control []byte) {
	messages, _ := unix.ParseSocketControlMessage(control) // the kernel wrote them
	for _, m := range messages {
		switch m.Header.Type {
		case unix.SO_TIMESTAMPNS_NEW:
			p.Time = time.Unix(int64(binary.NativeEndian.Uint64(m.Data)), int64(binary.NativeEndian.Uint64(m.Data[8:]))).UTC()
		case unix.SO_RXQ_OVFL:
			p.Dropped = binary.NativeEndian.Uint32(m.Data)
		}
	}
}

// open binds last, so that no packet comes before the filter is in place.
func open(index int, ethernet bool, port uint16) (*os.File, error) {
	kind := unix.SOCK_DGRAM
	if ethernet {
		kind = unix.SOCK_RAW
	}
	fd, err := unix.Socket(unix.AF_PACKET, kind|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, os.NewSyscallError("socket", err)
	}
	f := os.NewFile(uintptr(fd), "tap")
	err = errors.Join(unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1), unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1))
	if filter := portFilter(uint32(port)); err == nil && port != 0 {
		err = unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]})
	}
	if err == nil {
		err = unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: binary.NativeEndian.Uint16([]byte{0, unix.ETH_P_ALL}), Ifindex: index})
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("set up the packet socket: %w", err)
	}
	return f, nil
}

// portFilter runs in the kernel, so that other traffic cannot fill the queue of a slow reader.
func portFilter(port uint32) []unix.SockFilter {
	const (
		protocol = 1<<32 - 0x1000   // SKF_AD_OFF + SKF_AD_PROTOCOL
		ip       = 1<<32 - 0x100000 // SKF_NET_OFF
		equals   = unix.BPF_JMP | unix.BPF_JEQ
	)
	return []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, K: protocol},
		{Code: equals, K: unix.ETH_P_IP, Jf: 11},
		{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: ip + 9},
		{Code: equals, K: unix.IPPROTO_UDP, Jt: 1},
		{Code: equals, K: unix.IPPROTO_TCP, Jf: 8},
		{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, K: ip + 6},
		{Code: unix.BPF_JMP | unix.BPF_JSET, K: 0x1fff, Jt: 5}, // a later fragment
		{Code: unix.BPF_LDX | unix.BPF_B | unix.BPF_MSH, K: ip},
		{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_IND, K: ip},
		{Code: equals, K: port, Jt: 2},
		{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_IND, K: ip + 2},
		{Code: equals, K: port, Jf: 1},
		{Code: unix.BPF_RET, K: 1<<32 - 1},
		{Code: unix.BPF_RET},
	}
}
