package radio

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// RFC 5227 probes for several seconds, which would keep a gateway off the net for as long. Here the
// probe is short and the listening goes on afterwards, which catches the answers of a slow radio.
const (
	probes   = 2
	probeGap = 150 * time.Millisecond
	// A duplicate is asked about again after firstRecheck, and then ever more rarely.
	firstRecheck = 5 * time.Second
	lastRecheck  = time.Minute
)

// errDeclined says that an address from DHCP is in use.
var errDeclined = errors.New("the DHCP server offered an address that is in use")

// hold claims c.address if it is free, and keeps it until ctx ends. A duplicate found first keeps
// the address off the link; one found later is only reported, since either host may be the intruder.
func (s *session) hold(ctx context.Context, c claim) error {
	attrs := s.link.Attrs()
	if s.SkipDuplicateCheck || len(attrs.HardwareAddr) != 6 || attrs.RawFlags&(unix.IFF_NOARP|unix.IFF_LOOPBACK) != 0 {
		s.publish(c)
		<-ctx.Done()
		return ctx.Err()
	}
	socket, err := openPacketSocket(attrs.Index, unix.ETH_P_ARP, nil)
	if err != nil {
		return fmt.Errorf("check for a duplicate address: %w", err)
	}
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { socket.Close() })()
	p := prober{socket: socket, mac: attrs.HardwareAddr, addr: c.address.Addr()}
	s.publish(claim{reason: fmt.Sprintf("checking that %s is free", p.addr)})
	if err := s.awaitFree(&p); err != nil {
		return err
	}
	if err := p.ask(p.addr); err != nil {
		return err
	}
	p.claimed = true
	for {
		s.publish(c)
		other, err := p.listen(time.Time{})
		if err == nil {
			err = s.outlast(&p, c, other)
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) awaitFree(p *prober) error {
	other, err := p.probe(probeGap)
	if other == "" {
		return err
	}
	return s.outlast(p, claim{}, other)
}

// outlast reports a duplicate, beside what c says, until the other host no longer answers.
func (s *session) outlast(p *prober, c claim, other string) (err error) {
	for wait := firstRecheck; other != ""; wait = min(2*wait, lastRecheck) {
		c.duplicate, c.reason = other, fmt.Sprintf("%s is also in use by %s", p.addr, other)
		s.publish(c)
		if s.DHCP && !p.claimed {
			return errDeclined
		}
		for until := time.Now().Add(wait); time.Now().Before(until); {
			if _, err := p.listen(until); err != nil {
				return err
			}
		}
		other, err = p.probe(wait / probes)
	}
	return err
}

// A prober asks and listens for other hosts with one address.
type prober struct {
	socket  *os.File
	mac     net.HardwareAddr
	addr    netip.Addr
	claimed bool
}

// ask sends a request for the address. A full queue is a lost frame like any other.
func (p *prober) ask(sender netip.Addr) error {
	if _, err := p.socket.Write(arpRequest(p.mac, sender, p.addr)); !errors.Is(err, unix.ENOBUFS) {
		return err
	}
	return nil
}

// probe returns the MAC of a host that answers for the address, or "".
func (p *prober) probe(gap time.Duration) (string, error) {
	for range probes {
		if err := p.ask(netip.IPv4Unspecified()); err != nil {
			return "", err
		}
		if other, err := p.listen(time.Now().Add(gap)); other != "" || err != nil {
			return other, err
		}
	}
	return "", nil
}

// listen returns the MAC of the first host heard to use the address, or "" at the deadline.
func (p *prober) listen(deadline time.Time) (string, error) {
	if err := p.socket.SetReadDeadline(deadline); err != nil {
		return "", err
	}
	var frame [arpSize]byte
	for {
		n, err := p.socket.Read(frame[:])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return "", nil
		}
		if err != nil {
			return "", err
		}
		if other := rival(frame[:n], p.mac, p.addr, p.claimed); other != nil {
			return net.HardwareAddr(other).String(), nil
		}
	}
}

// openPacketSocket returns a socket for one interface's frames of one Ethernet type.
func openPacketSocket(index int, etherType uint16, setUp func(fd int) error) (*os.File, error) {
	networkOrder := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, etherType))
	return openSocket(unix.AF_PACKET, unix.SOCK_RAW, 0, func(fd int) error {
		if setUp != nil {
			if err := setUp(fd); err != nil {
				return err
			}
		}
		return unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: networkOrder, Ifindex: index})
	})
}
