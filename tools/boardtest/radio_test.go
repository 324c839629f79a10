//go:build board && linux

package boardtest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/drivers/usb"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
)

// gadget is a script that makes a USB device of one function inside the guest, and plugs it in.
// Its far end is the interface named in $far.
func gadget(function string) string {
	return strings.ReplaceAll(`
		mount -t configfs none /sys/kernel/config 2>/dev/null || true
		mkdir /sys/kernel/config/usb_gadget/FUNCTION; cd /sys/kernel/config/usb_gadget/FUNCTION
		echo 0x1d6b > idVendor; echo 0x0104 > idProduct
		mkdir configs/c.1 functions/FUNCTION.0; ln -s functions/FUNCTION.0 configs/c.1/
		echo dummy_udc.0 > UDC; far=$(cat functions/FUNCTION.0/ifname)
	`, "FUNCTION", function)
}

func pullGadget(function string) string {
	return "echo > /sys/kernel/config/usb_gadget/" + function + "/UDC"
}

func upAs(class usb.Class, driver string) func(qemu.Status) bool {
	return func(s qemu.Status) bool {
		return s.Radio.State == radio.Up && s.Radio.Class == class && s.Radio.Driver == driver
	}
}

func TestECMAndRNDISCarryTraffic(t *testing.T) {
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t))
	m.Card.Configure("[radio]\naddress = \"192.0.2.1/24\"\nmtu = 576\n")
	m.Air.Add(host("192.0.2.9"))
	m.PowerOn().Diagnosed("radio.present", diag.Fail, "nothing is plugged into USB")
	m.PlugRadio("02:00:00:00:00:01")
	if s := m.Until("ECM up", upAs(usb.ECM, "cdc_ether")); s.Radio.MTU != 576 {
		t.Errorf("%+v", s.Radio)
	}
	m.Shell(`until arping -c 1 -w 2 -I $(ip route get 239.1.2.3 | awk '{print $4; exit}') 192.0.2.9; do :; done`)
	if list := m.Ctl("radio", "usb"); !strings.Contains(list, "ecm (1), rndis (2)") {
		t.Errorf("radio usb printed:\n%s", list)
	}

	m.Shell(findGateway + `echo 'configuration = 2' >> /data/fieldgate.toml; kill $gateway`)
	s := m.Until("RNDIS up", upAs(usb.RNDIS, "rndis_host"))
	m.Shell(`until arping -c 1 -w 2 -I ` + s.Radio.Interface + ` 192.0.2.9; do :; done`)

	m.PullRadio()
	m.Until("no radio", radioIs(radio.Absent))
	m.Air.Add(host("192.0.2.1"))
	m.PlugRadio("02:00:00:00:00:02")
	m.Diagnosed("radio.duplicate_address", diag.Fail, "192.0.2.1 is also in use by "+stationMAC.String())

	m.PullRadio()
	m.Until("no radio", radioIs(radio.Absent))
	m.Shell(`mount -t tmpfs none /dev/bus`) // libusb needs the device nodes
	m.PlugRadio("02:00:00:00:00:03")
	s = m.Until("libusb's error", func(s qemu.Status) bool { return strings.Contains(s.Radio.Reason, "libusb cannot start") })
	if s.Board.Restarts != 1 {
		t.Errorf("the gateway crashed: %+v", s.Board)
	}
}

func TestEEMAndNCMCarryTrafficAndAStuckRadioIsReset(t *testing.T) {
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t))
	m.Card.Configure("[radio]\naddress = \"192.0.2.1/24\"\nreset_after = \"10s\"\n")
	m.PowerOn()
	const answered = `ip link set $far up; until arping -c 1 -w 2 -s 0.0.0.0 -D -I $far 192.0.2.1 | grep -q 'Unicast reply'; do sleep 0.2; done`
	m.Shell(gadget("eem") + answered)
	m.Until("EEM up", upAs(usb.EEM, "cdc_eem"))

	m.Shell(`rmmod cdc_eem`)
	m.Diagnosed("radio.driver", diag.Fail, "no kernel driver")
	m.Until("a USB reset", func(s qemu.Status) bool { return s.Radio.Resets > 0 })
	if kernel := m.Shell(`dmesg`); !strings.Contains(kernel, "reset high-speed USB device") {
		t.Errorf("the kernel saw no reset:\n%s", kernel)
	}
	m.Shell(`insmod /lib/modules/cdc_eem.ko`)
	m.Until("EEM up again", upAs(usb.EEM, "cdc_eem"))

	// An NCM device has a carrier only while its far end is up.
	m.Shell(pullGadget("eem"))
	m.Shell(gadget("ncm"))
	m.Diagnosed("radio.carrier", diag.Fail, "no carrier")
	m.Shell(`far=$(cat /sys/kernel/config/usb_gadget/ncm/functions/ncm.0/ifname); ` + answered)
	m.Until("NCM up", upAs(usb.NCM, "cdc_ncm"))
}

func TestFiftyPlugsLeakNothing(t *testing.T) {
	long(t)
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t)).PowerOn()
	m.Until("the wired port up", func(s qemu.Status) bool { return s.Wired.State == radio.Up })
	var bringUp []int64
	cycle := func() {
		mac := fmt.Sprintf("02:00:00:00:01:%02x", len(bringUp))
		m.PlugRadio(mac)
		s := m.Until("the radio up", func(s qemu.Status) bool { return s.Radio.State == radio.Up && s.Radio.MAC == mac })
		bringUp = append(bringUp, s.Radio.BringUpMS)
		if len(bringUp)%10 == 0 {
			const jdssGroup = "014D2EEF"
			m.Shell(`until grep -q ` + jdssGroup + ` /proc/net/igmp; do sleep 0.1; done`)
		}
		m.PullRadio()
		m.Until("no radio", radioIs(radio.Absent))
	}
	cycle()
	before := resources(t, m)
	for len(bringUp) < 50 {
		cycle()
	}
	m.Eventually(func() string {
		after := resources(t, m)
		if after.files > before.files || after.goroutines > before.goroutines+2 || after.heapKiB > before.heapKiB+6<<10 {
			return fmt.Sprintf("the gateway had %+v after one plug, and %+v after fifty", before, after)
		}
		t.Logf("after one plug %+v, after fifty %+v", before, after)
		return ""
	})
	slices.Sort(bringUp)
	t.Logf("from interface to up: median %d ms, longest %d ms", bringUp[25], bringUp[49])

	m.Eventually(func() string { // a busy machine may need more plugs to fit four into the check's window
		if report, _ := qemu.Call[node.Report](m, "diag", control.None{}); !slices.ContainsFunc(report.Checks, func(c diag.Check) bool {
			return c.Name == "radio.stable" && c.Verdict == diag.Fail
		}) {
			cycle()
			return "radio.stable does not fail"
		}
		return ""
	})
}

type usage struct{ files, heapKiB, goroutines int }

func resources(t *testing.T, m *qemu.Machine) (u usage) {
	_, err := fmt.Sscan(m.Shell(findGateway+`ls /proc/$gateway/fd | wc -l; awk '/RssAnon/ {print $2}' /proc/$gateway/status`), &u.files, &u.heapKiB)
	must(t, err)
	u.goroutines = m.Until("an answer", answering).Node.Goroutines
	return u
}
