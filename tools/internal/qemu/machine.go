//go:build linux

// Package qemu is the bench for board tests: real images, booted through U-Boot in QEMU and reached
// as a user would, by fieldctl on a serial port. It needs no root. A guest's radio reaches only the
// test's Air, and its wired port only QEMU's own DHCP server.
package qemu

import (
	"fmt"
	"net/netip"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// Patience is how long a test waits for a guest. Software emulation on a busy machine is slow.
const Patience = 5 * time.Minute

// A model is how QEMU stands in for a board.
type model struct {
	// args follow the common ones. CARD is the card's file, IMAGE the image that it was made from,
	// and CONSOLE the console's pipes.
	args   string
	usbBus string
}

var models = map[string]model{
	// The Orange Pi PC has the same chip as the NanoPi NEO. usb-net is a full-speed device, so it needs an OHCI bus.
	// With a thread for each of its four cores, a busy host stalls the guest at every flush of the TLB.
	"nanopi-neo": {`-M orangepi-pc -accel tcg,thread=single -drive if=sd,format=raw,cache=unsafe,file=CARD
		-serial chardev:console -net nic,netdev=wired`, "usb-bus.7"},
	"qemu-virt": {`-M virt,highmem=off -m 256 -serial file:CONSOLE.out -device pci-serial,chardev=console
		-drive if=pflash,format=raw,readonly=on,file=IMAGE.flash0 -drive if=pflash,format=raw,readonly=on,file=IMAGE.flash1
		-drive if=none,id=card,format=raw,cache=unsafe,file=CARD -device virtio-blk-device,drive=card
		-device virtio-net-device,netdev=wired -device qemu-xhci,id=usb
		-device virtio-serial-device -device virtconsole,chardev=probe`, "usb.0"},
}

// A Machine is a board with its card. It outlives a power cut.
type Machine struct {
	Card *Card
	// Air is what the radio is tuned to. Set it before PowerOn to share one.
	Air *Air
	// Console is the cable to the board's serial port.
	Console *Console
	// Args are further arguments for QEMU, from the next PowerOn.
	Args []string

	t        *testing.T
	dir      string
	cmd      *exec.Cmd
	stderr   rig.Output
	monitor  *monitor
	probe    *probe
	radios   int
	leaveAir func()
}

// New returns a machine that is switched off, with a freshly flashed card.
func New(t *testing.T, image Image) *Machine {
	t.Helper()
	m := &Machine{t: t, dir: rig.Dir(t), Air: NewAir(t), Console: newConsole(t)}
	m.Card = flash(t, image, filepath.Join(m.dir, "card"))
	t.Cleanup(func() {
		m.PowerCut()
		if log := m.Console.Log(); t.Failed() {
			t.Logf("console of %s:\n%s\nQEMU: %s", image.Board, log[max(0, len(log)-6000):], m.stderr.String())
		}
	})
	return m
}

// PowerOn starts the board, with no radio, and returns at once.
func (m *Machine) PowerOn() *Machine {
	m.t.Helper()
	program, err := debian.Tool("qemu-system-arm")
	check(m.t, err)
	args := strings.Fields(`-nodefaults -display none -chardev pipe,id=console,path=CONSOLE -mon chardev=monitor,mode=control
		-netdev user,id=wired,restrict=on,ipv6=off ` + models[m.Card.image.Board].args)
	for i := range args {
		args[i] = strings.NewReplacer("CARD", m.Card.Name(), "IMAGE", m.Card.image.Path, "CONSOLE", m.Console.pipes).Replace(args[i])
	}
	var onAir netip.AddrPort
	onAir, m.leaveAir = m.Air.join(m.t)
	args = append(args, "-netdev", fmt.Sprintf("socket,id=air,udp=%s,localaddr=%s", m.Air.conn.LocalAddr(), onAir))
	m.cmd = exec.Command(program, append(args, m.Args...)...)
	m.cmd.Stderr, m.cmd.SysProcAttr = &m.stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	m.probe = newProbe(m.chardev("probe"))
	monitor := m.chardev("monitor")
	check(m.t, m.cmd.Start())
	for _, f := range m.cmd.ExtraFiles {
		f.Close()
	}
	m.monitor = newMonitor(monitor)
	m.command("qmp_capabilities", nil)
	return m
}

// PowerCut stops the board dead. What it had written to the card stays.
func (m *Machine) PowerCut() {
	if m.cmd != nil && m.cmd.Process != nil {
		m.leaveAir()
		_ = m.cmd.Process.Kill()
		_ = m.cmd.Wait() // it was killed
		m.monitor.conn.Close()
		m.probe.conn.Close()
	}
	m.cmd = nil
}

// PlugRadio plugs in a radio that offers ECM as configuration 1 and RNDIS as configuration 2.
func (m *Machine) PlugRadio(mac string) {
	m.t.Helper()
	m.radios++
	m.command("device_add", map[string]string{
		"driver": "usb-net", "id": fmt.Sprint("radio", m.radios), "netdev": "air", "mac": mac, "bus": models[m.Card.image.Board].usbBus,
	})
}

// PullRadio unplugs it.
func (m *Machine) PullRadio() {
	m.t.Helper()
	m.command("device_del", map[string]string{"id": fmt.Sprint("radio", m.radios)})
}

// Eventually waits until problem returns "", and otherwise fails the test with its last answer.
func (m *Machine) Eventually(problem func() string) {
	m.t.Helper()
	for deadline := time.Now().Add(Patience); ; time.Sleep(250 * time.Millisecond) {
		last := problem()
		if last == "" {
			return
		}
		if time.Now().After(deadline) {
			m.t.Fatalf("gave up waiting: %s\n%s", last, m.Try("logs").Stdout)
		}
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
