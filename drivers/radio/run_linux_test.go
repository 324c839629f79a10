package radio

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/fieldgate/fieldgate/drivers/usb"
)

var static = Options{Address: DeriveAddress(528, 1), Multicast: netip.MustParsePrefix("224.0.0.0/4")}

const staticSettings = "[10.46.16.1/14] [10.44.0.0/14 224.0.0.0/4]"

func says(text string) func(Status) bool {
	return func(s Status) bool { return strings.Contains(s.Reason, text) }
}

func TestEachStepIsReportedAndNoOtherInterfaceIsTouched(t *testing.T) {
	if !isolated(t) {
		return
	}
	other := newTap(t, "other")
	must(t, netlink.LinkSetUp(other.link))
	must(t, netlink.RouteAdd(&netlink.Route{LinkIndex: other.link.Attrs().Index, Dst: toIPNet(static.Multicast), Scope: netlink.SCOPE_LINK}))
	o := static
	o.MTU = 576
	f := start(t, o)
	f.until("absent", says("nothing is plugged"))
	f.bus.change(func() { f.bus.err = errors.New("libusb cannot start") })
	f.until("the error", says("libusb cannot start"))
	f.bus.change(func() { f.bus.devices, f.bus.err = []usb.Device{dualRadio(1)}, nil })
	if s := f.reach(NoDriver); s.Class != usb.ECM || s.Configuration != 1 || s.Device.Vendor != 0x0525 {
		t.Errorf("%+v", s)
	}
	p := f.plug(1)
	if s := f.reach(Up); s.MTU != 576 || s.Interface != "radio1" || s.Plugs != 1 || settings(p.link) != staticSettings {
		t.Errorf("%+v with %s", s, settings(p.link))
	}
	p.setCarrier(t, 0)
	f.reach(NoCarrier)
	p.setCarrier(t, 1)
	f.reach(Up)

	must(t, netlink.AddrDel(p.link, &netlink.Addr{IPNet: toIPNet(o.Address)}))
	f.until("mended", func(Status) bool { return settings(p.link) == staticSettings })
	f.stop()
	if left, others := settings(p.link), settings(other.link); left != "[] []" || others != "[] [224.0.0.0/4]" {
		t.Errorf("left %s on the radio and %s on the other interface", left, others)
	}
}

func TestFiftyPlugsLeakNothing(t *testing.T) {
	if !isolated(t) {
		return
	}
	o := static
	o.ResetAfter = time.Hour
	f := start(t, o)
	f.reach(Absent)
	count := func() [2]int {
		files, _ := os.ReadDir("/proc/self/fd")
		return [2]int{runtime.NumGoroutine(), len(files)}
	}
	before := count()
	for n := 1; n <= 50; n++ {
		p := f.plug(n)
		if n%10 != 0 { // most are pulled while the address is being checked
			f.until("checking or up", func(s Status) bool { return s.State == Up || says("checking")(s) })
		} else if s := f.reach(Up); s.Plugs != n || settings(p.link) != staticSettings {
			t.Fatalf("%+v with %s", s, settings(p.link))
		}
		f.unplug(p)
		f.reach(Absent)
	}
	f.until("back to the first count of goroutines and files", func(Status) bool {
		after := count()
		return after[0] <= before[0] && after[1] <= before[1]
	})
}

func TestADuplicateIsReportedUntilItGoes(t *testing.T) {
	if !isolated(t) {
		return
	}
	var taken atomic.Bool
	taken.Store(true)
	f := start(t, static)
	p := f.plug(1)
	go p.answer(io.Discard, func(netip.Addr) bool { return taken.Load() })
	f.until("a duplicate", func(s Status) bool { return s.DuplicateMAC == "02:00:00:00:00:09" })
	taken.Store(false)
	f.until("clear", func(s Status) bool { return s.State == Up && s.DuplicateMAC == "" })

	p.Write(arpRequest(neighbourMAC, static.Address.Addr(), static.Address.Addr()))
	if s := f.until("a late duplicate", says("10.46.16.1 is also in use by 02:00:00:00:00:09")); s.State != Up {
		t.Errorf("a late duplicate took the link down: %+v", s)
	}
}

func TestAStuckRadioIsReset(t *testing.T) {
	if !isolated(t) {
		return
	}
	o := static
	o.ResetAfter = 100 * time.Millisecond
	f := start(t, o)
	f.bus.change(func() { f.bus.devices = []usb.Device{dualRadio(1)} })
	f.until("reset for want of a driver", func(s Status) bool { return s.State == NoDriver && s.Resets >= 2 })
}

func TestARadioThatTakesNoPacketsIsReset(t *testing.T) {
	if !isolated(t) {
		return
	}
	o := static
	o.ResetAfter, o.SkipDuplicateCheck = 300*time.Millisecond, true
	f := start(t, o)
	p := f.plug(1) // nobody reads it
	before := f.reach(Up).Resets
	f.until("reset", func(s Status) bool {
		if conn, err := net.Dial("udp", "239.46.77.1:9"); err == nil {
			conn.Write([]byte("x"))
			conn.Close()
		}
		return s.Resets > before && says("stopped taking packets")(s)
	})
	go p.answer(io.Discard, func(netip.Addr) bool { return false })
	f.reach(Up)
}

func TestANamedInterfaceWithNoAddressIsOnlyWatched(t *testing.T) {
	if !isolated(t) {
		return
	}
	f := start(t, Options{Interface: "named"})
	f.until("absent", says("no interface named named"))
	p := newTap(t, "named")
	f.until("left down", says("named is down"))
	must(t, netlink.LinkSetUp(p.link))
	f.reach(NoAddress)
	address := netip.MustParsePrefix("192.0.2.7/24")
	must(t, netlink.AddrAdd(p.link, &netlink.Addr{IPNet: toIPNet(address)}))
	if s := f.reach(Up); s.Address != address {
		t.Errorf("%+v", s)
	}
	f.stop()
	if got := settings(p.link); got != "[192.0.2.7/24] [192.0.2.0/24]" {
		t.Errorf("left %s", got)
	}
}
