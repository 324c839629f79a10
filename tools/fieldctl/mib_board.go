package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

// mibGather is how long to go on listening for an antenna's other boards.
const mibGather = 1200 * time.Millisecond

// mibTarget says which service port to ask.
type mibTarget struct {
	At      string        `help:"The board's service port, as HOST or HOST:PORT." placeholder:"ADDR"`
	Antenna *uint16       `help:"Find this antenna's boards by their records. With --at, check that it is this antenna." placeholder:"ID"`
	Network mibNetwork    `embed:""`
	Timeout time.Duration `default:"10s" help:"How long to wait for a record or a reply."`
}

// A mibDevice is a device and the service port that answers for it.
type mibDevice struct {
	*monitor.Description
	client *monitor.Client
}

// devices describes the device with the given name or ID, or all of them for "".
func (t *mibTarget) devices(a *app, ref string) ([]mibDevice, error) {
	if t.Timeout <= 0 || t.Timeout > time.Minute {
		return nil, usageError{errors.New("--timeout must be above 0 and at most 1m")}
	}
	if t.At == "" && t.Antenna != nil {
		return t.discover(a, ref)
	}
	addr, err := t.address(a)
	if err != nil {
		return nil, err
	}
	return t.ask(a, addr, ref)
}

func (t *mibTarget) address(a *app) (netip.AddrPort, error) {
	node := mibservice.Status{Listen: t.At}
	if t.At == "" {
		if !strings.HasPrefix(a.To, "unix:") {
			return netip.AddrPort{}, usageError{errors.New("name the board with --at HOST, --antenna ID or --to unix:PATH; over a serial line, use `mib points`")}
		}
		var err error
		if node, err = mibStatus(a); err != nil {
			return netip.AddrPort{}, err
		}
		if node.Listen == "" {
			return netip.AddrPort{}, errors.New("the node has no MIB service port open: see `fieldctl logs`")
		}
	}
	addr, err := mibAddress("--at", node.Listen, mibservice.DefaultServicePort)
	if addr.Addr().IsUnspecified() {
		addr = netip.AddrPortFrom(mibOwnAddress(node.Interface), addr.Port())
	}
	return addr, err
}

// mibOwnAddress returns where this machine reaches a socket that is tied to one of its interfaces.
func mibOwnAddress(iface string) netip.Addr {
	if link, err := net.InterfaceByName(iface); err == nil {
		addrs, _ := link.Addrs() // with none, loopback is all there is to try
		for _, a := range addrs {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil && prefix.Addr().Is4() {
				return prefix.Addr()
			}
		}
	}
	return netip.AddrFrom4([4]byte{127, 0, 0, 1})
}

func (t *mibTarget) ask(a *app, addr netip.AddrPort, ref string) (found []mibDevice, err error) {
	client, err := monitor.Dial(addr, t.Timeout) // open until fieldctl exits
	if err != nil {
		return nil, err
	}
	antenna, devices, err := client.Devices(a.ctx)
	if err != nil {
		return nil, err
	}
	if t.Antenna != nil && antenna != *t.Antenna {
		return nil, fmt.Errorf("%v is antenna %d, not %d", addr, antenna, *t.Antenna)
	}
	var others []string
	for _, device := range devices {
		if ref != "" && !mibIs(ref, device.Name, device.ID) {
			others = append(others, device.Name)
			continue
		}
		d, err := client.Describe(a.ctx, device)
		if err != nil {
			return nil, err
		}
		found = append(found, mibDevice{d, client})
	}
	if ref != "" && found == nil {
		return nil, fmt.Errorf("%v has no device %q: it has %q", addr, ref, others)
	}
	return found, nil
}

// discover asks each board that sends the antenna's records.
func (t *mibTarget) discover(a *app, ref string) (found []mibDevice, err error) {
	o, err := t.Network.options(a)
	if err != nil {
		return nil, err
	}
	o.Filter.Antennas = []uint16{*t.Antenna}
	ctx, cancel := context.WithCancel(a.ctx)
	defer cancel()
	end := time.AfterFunc(t.Timeout, cancel)
	failure := fmt.Errorf("no record from antenna %d in %v: %s", *t.Antenna, t.Timeout, mibInterfaceHint())
	err = monitor.Discover(ctx, o, func(addr netip.AddrPort) bool {
		var devices []mibDevice
		if devices, failure = t.ask(a, addr, ref); failure == nil {
			found = append(found, devices...)
			end.Reset(mibGather)
		}
		return ref != "" && failure == nil
	})
	if err == nil && found == nil {
		err = failure
	}
	slices.SortFunc(found, func(a, b mibDevice) int { return int(a.ID) - int(b.ID) })
	return found, err
}

// point finds a point by its name or ID.
func (d *mibDevice) point(ref string) (*port.Point, error) {
	for i, p := range d.Points {
		if mibIs(ref, p.Name, p.ID) {
			return &d.Points[i], nil
		}
	}
	return nil, fmt.Errorf("device %s has no point %q: `fieldctl mib describe` lists them", d.Name, ref)
}

func mibIs(ref, name string, id uint16) bool { return ref == name || ref == strconv.Itoa(int(id)) }
