//go:build linux

package radio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/usb"
)

const insideVariable = "RADIO_TEST_IN_NAMESPACE"

// isolated runs the test again in a process with a network of its own, which needs no root. It
// reports whether this is that process.
func isolated(t *testing.T) bool {
	if os.Getenv(insideVariable) != "" {
		return true
	}
	t.Parallel()
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), insideVariable+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  unix.CLONE_NEWUSER | unix.CLONE_NEWNET,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	if err := unix.Access("/dev/net/tun", unix.W_OK); err != nil {
		t.Skipf("needs /dev/net/tun: %v", err)
	}
	out, err := cmd.CombinedOutput()
	if errors.As(err, new(*exec.ExitError)) {
		t.Fatalf("%s", out)
	} else if err != nil {
		t.Skipf("needs user namespaces: %v", err)
	}
	return false
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A tap is an interface whose far end the test plays.
type tap struct {
	*os.File
	link netlink.Link
}

func newTap(t *testing.T, name string) *tap {
	t.Helper()
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	must(t, err)
	request, _ := unix.NewIfreq(name)
	request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
	must(t, unix.IoctlIfreq(fd, unix.TUNSETIFF, request))
	link, err := netlink.LinkByName(name)
	must(t, err)
	return &tap{os.NewFile(uintptr(fd), name), link}
}

func (p *tap) setCarrier(t *testing.T, on int) {
	raw, _ := p.SyscallConn()
	raw.Control(func(fd uintptr) { must(t, unix.IoctlSetPointerInt(int(fd), unix.TUNSETCARRIER, on)) })
}

var neighbourMAC = []byte{2, 0, 0, 0, 0, 9}

// answer passes the tap's frames on to far, and answers ARP for each address for which has says so.
func (p *tap) answer(far io.Writer, has func(netip.Addr) bool) {
	frame := make([]byte, 2048)
	for n, err := p.Read(frame); err == nil; n, err = p.Read(frame) {
		far.Write(frame[:n])
		if target := netip.AddrFrom4([4]byte(frame[38:])); n >= arpSize && string(frame[12:20]) == arpFixed && has(target) {
			p.Write(arpRequest(neighbourMAC, target, target))
		}
	}
}

// A fakeBus is USB with devices whose interfaces are taps.
type fakeBus struct {
	plugged signal
	mu      sync.Mutex
	devices []usb.Device
	err     error
	index   int
	config  int
	resets  int
}

func (b *fakeBus) change(f func()) {
	b.mu.Lock()
	f()
	b.mu.Unlock()
	b.plugged.raise()
}

func (b *fakeBus) Devices() ([]usb.Device, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.devices), b.err
}

func (b *fakeBus) Configure(_ usb.Device, config int) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.config = config
	return nil
}

func (b *fakeBus) Binding(usb.Device, usb.Function) usb.Binding {
	b.mu.Lock()
	defer b.mu.Unlock()
	return usb.Binding{Index: b.index}
}

func (b *fakeBus) Reset(usb.Device) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.resets++
	return nil
}

// dualRadio offers RNDIS as configuration 2 and ECM as configuration 1.
func dualRadio(address int) usb.Device {
	return usb.Device{Port: "1-1", Address: address, Vendor: 0x0525, Product: 0xa4a2, Configs: []usb.Config{
		{Number: 2, Interfaces: []usb.Interface{{Class: 2, Subclass: 2, Protocol: 0xff}}},
		{Number: 1, Interfaces: []usb.Interface{{Class: 2, Subclass: 6}}},
	}}
}

// A fixture is a running keeper.
type fixture struct {
	*testing.T
	bus    fakeBus
	stop   func()
	mu     sync.Mutex
	status Status
}

func start(t *testing.T, o Options) *fixture {
	f := &fixture{T: t, bus: fakeBus{plugged: newSignal()}}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() {
		done <- run(ctx, o, &f.bus, f.bus.plugged, func(s Status) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.status = s
		})
	}()
	f.stop = sync.OnceFunc(func() { cancel(); must(t, <-done) })
	t.Cleanup(f.stop)
	return f
}

func (f *fixture) plug(n int) *tap {
	p := newTap(f.T, fmt.Sprint("radio", n))
	f.bus.change(func() { f.bus.devices, f.bus.index = []usb.Device{dualRadio(n)}, p.link.Attrs().Index })
	return p
}

func (f *fixture) unplug(p *tap) {
	p.Close()
	f.bus.change(func() { f.bus.devices, f.bus.index = nil, 0 })
}

func (f *fixture) until(what string, ok func(Status) bool) Status {
	f.Helper()
	var s Status
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		f.mu.Lock()
		s = f.status
		f.mu.Unlock()
		if ok(s) {
			return s
		}
	}
	f.Fatalf("never %s: %+v", what, s)
	return s
}

func (f *fixture) reach(state State) Status {
	f.Helper()
	return f.until(string(state), func(s Status) bool { return s.State == state })
}

// settings returns a link's addresses and the destinations of its routes.
func settings(link netlink.Link) string {
	addresses, _ := listAddresses(link)
	routes, _ := netlink.RouteList(link, netlink.FAMILY_V4)
	var destinations []string
	for _, r := range routes {
		destinations = append(destinations, r.Dst.String())
	}
	return fmt.Sprint(addresses, destinations)
}
