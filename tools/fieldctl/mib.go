package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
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
	Interface string `short:"i" help:"The network interface. Default: all." env:"FIELDGATE_MIB_INTERFACE" placeholder:"NAME"`
}

// options takes what the flags leave open from the node that --to names, if that is on this machine.
func (n *mibNetwork) options(a *app) (o monitor.Options, err error) {
	var node mibservice.Status
	if n.Group == "" && strings.HasPrefix(a.To, "unix:") {
		if node, err = mibStatus(a); err != nil {
			return o, err
		}
	}
	o.Interface = cmp.Or(n.Interface, node.Interface)
	usual := netip.MustParseAddrPort(mibservice.DefaultGroup)
	o.Group, err = mibAddress("--group", cmp.Or(n.Group, node.Group, mibservice.DefaultGroup), usual.Port())
	return o, err
}

func mibStatus(a *app) (mibservice.Status, error) {
	status, err := call[struct{ MIB mibservice.Status }](a, "status", control.None{})
	return status.MIB, err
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
	return fmt.Sprintf("check --group, the firewall and --interface (this machine has %s)", strings.Join(up, ", "))
}

// mibSources chooses records by who sent them.
type mibSources struct {
	Antenna []uint16 `help:"Only these antennas." placeholder:"ID"`
	Device  []string `help:"Only these devices, by name or ID." placeholder:"DEVICE"`
}

func (s *mibSources) filter(passive bool) (monitor.Filter, error) {
	f := monitor.Filter{Antennas: s.Antenna}
	for _, ref := range s.Device {
		if id, err := strconv.ParseUint(ref, 10, 16); err == nil {
			f.Devices = append(f.Devices, uint16(id))
		} else if strings.Trim(ref, "0123456789") == "" {
			return f, usageError{fmt.Errorf("--device %q is neither a name nor an ID from 0 to 65535", ref)}
		} else if passive {
			return f, usageError{fmt.Errorf("--passive learns no names: give the ID of device %q", ref)}
		} else {
			f.DeviceNames = append(f.DeviceNames, ref)
		}
	}
	return f, nil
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
