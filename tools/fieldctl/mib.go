package main

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

func init() { register("mib", "Watch, store and set antennas' monitor points.", &mibCmd{}) }

type mibCmd struct {
	Listen   mibListenCmd   `cmd:"" help:"Show the points heard on the network."`
	Describe mibDescribeCmd `cmd:"" help:"List a board's devices and points."`
	Get      mibGetCmd      `cmd:"" help:"Read a board's latest values."`
	Set      mibSetCmd      `cmd:"" help:"Write a control point."`
	Archive  mibArchiveCmd  `cmd:"" help:"Store archive records, or read them back."`
	Scan     mibScanCmd     `cmd:"" help:"List sensors as ready config: this machine's, or with --to a node's."`
	Points   mibPointsCmd   `cmd:"" help:"Show a node's latest values over its control link."`
	Push     mibPushCmd     `cmd:"" help:"Give a value to a point that has no file, over the control link."`
}

// mibNetwork says where records are heard.
type mibNetwork struct {
	Group     string `help:"The multicast group and port; for broadcast or unicast, :PORT. Default: 239.192.46.1:46780." env:"FIELDGATE_MIB_GROUP" placeholder:"ADDR"`
	Interface string `short:"i" help:"The network interface. Default: the routing table decides." env:"FIELDGATE_MIB_INTERFACE" placeholder:"NAME"`
}

func (n *mibNetwork) options() (o monitor.Options, err error) {
	o.Group, o.Interface = netip.MustParseAddrPort(mibservice.DefaultGroup), n.Interface
	if n.Group != "" {
		o.Group, err = mibAddress("--group", n.Group, o.Group.Port())
	}
	return o, err
}

// mibAddress reads HOST, HOST:PORT or :PORT.
func mibAddress(flag, text string, port uint16) (netip.AddrPort, error) {
	if !strings.Contains(text, ":") {
		text += ":" + strconv.Itoa(int(port))
	}
	addr, err := net.ResolveUDPAddr("udp4", text)
	if err != nil {
		return netip.AddrPort{}, usageError{fmt.Errorf("%s: %w", flag, err)}
	}
	if addr.IP == nil {
		addr.IP = net.IPv4zero
	}
	return netip.AddrPortFrom(addr.AddrPort().Addr().Unmap(), uint16(addr.Port)), nil
}

// mibInterfaceHint is for when the wrong link may have been chosen.
func mibInterfaceHint() string {
	var up []string
	all, _ := net.Interfaces() // the hint is of use even with no names
	for _, link := range all {
		if link.Flags&net.FlagUp != 0 {
			up = append(up, link.Name)
		}
	}
	return fmt.Sprintf("check --group and the firewall, and name the link with --interface (%s)", strings.Join(up, ", "))
}

// mibSources chooses records by who sent them.
type mibSources struct {
	Antenna []uint16 `help:"Only these antennas." placeholder:"ID"`
	Device  []uint16 `help:"Only these devices." placeholder:"ID"`
}

func (s *mibSources) filter(attentions ...mib.Attention) monitor.Filter {
	return monitor.Filter{Antennas: s.Antenna, Devices: s.Device, Attentions: attentions}
}

// mibLimit ends a command that would otherwise run until Ctrl-C. It is a monitor.Sink.
type mibLimit struct {
	For   time.Duration `help:"Stop after this long." placeholder:"TIME"`
	Count uint64        `help:"Stop after this many records." placeholder:"N"`

	taken uint64
}

func (l *mibLimit) context(ctx context.Context) (context.Context, context.CancelFunc) {
	if l.For > 0 {
		return context.WithTimeout(ctx, l.For)
	}
	return context.WithCancel(ctx)
}

func (l *mibLimit) Put(*monitor.Heard) error {
	if l.taken++; l.taken == l.Count {
		return errEnough
	}
	return nil
}

func (*mibLimit) Flush() error { return nil }
