//go:build linux

package qemu

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/image"
)

// probeInit starts a shell on the second console, and then becomes the firmware, still as process 1.
const probeInit = `#!/bin/busybox sh
/bin/busybox mknod /dev/null c 1 3
(
	until [ -e /run/fieldgate/boot.json ] && [ -e /sys/class/tty/hvc0 ] && stty -F /dev/hvc0 >/dev/null; do /bin/busybox sleep 0.5; done
	exec <>/dev/hvc0 >&0 2>&0
	stty raw -echo
	echo "probe ready"
	while read -r line; do (set -e; eval "$(echo "$line" | base64 -d)") </dev/null; printf '\nprobe status %d\n' $?; done
) &
exec /init
`

// Probed returns the qemu-virt image with a probe added: a BusyBox shell through which a test can
// cause faults, and the modules to make USB devices inside the guest. No shipped image has either.
func (w *Workshop) Probed(t *testing.T) Image {
	t.Helper()
	return w.Build(t, "probed", w.ProbedSpec(t))
}

// ProbedSpec returns what Probed builds.
func (w *Workshop) ProbedSpec(t *testing.T) image.Spec {
	t.Helper()
	spec := w.Spec(t, "qemu-virt")
	w.mu.Lock()
	busybox, err := spec.Cache.Package("busybox-static")
	w.mu.Unlock()
	check(t, err)
	path, err := debian.Only(busybox.Root, "bin/busybox")
	check(t, err)
	program, err := os.ReadFile(path)
	check(t, err)
	spec.Programs = map[string][]byte{"bin/busybox": program, "probe": []byte(probeInit)}
	spec.Board.KernelArgs += " rdinit=/probe"
	spec.Board.Modules = append(spec.Board.Modules, "virtio_console", "dummy_hcd", "usb_f_eem", "usb_f_ncm", "usb_f_acm")
	return spec
}

type probe struct {
	conn  *os.File
	lines *bufio.Reader
	ready bool
}

func newProbe(conn *os.File) *probe { return &probe{conn: conn, lines: bufio.NewReader(conn)} }

// Shell runs a script in a guest that was booted from Probed, requires it to succeed, and returns its output.
func (m *Machine) Shell(script string) string {
	m.t.Helper()
	check(m.t, m.probe.conn.SetDeadline(time.Now().Add(Patience)))
	if !m.probe.ready {
		m.readProbe("probe ready")
		m.probe.ready = true
	}
	_, err := fmt.Fprintln(m.probe.conn, base64.StdEncoding.EncodeToString([]byte(script)))
	check(m.t, err)
	output, status := m.readProbe("probe status ")
	if status != "0" {
		m.t.Fatalf("status %s from the script\n%s\n%s", status, script, output)
	}
	return output
}

// AwaitReset waits for the board to go through U-Boot again, and returns what it printed before.
func (m *Machine) AwaitReset() string {
	m.t.Helper()
	m.probe.ready = false
	return m.Await("U-Boot 20")
}

// readProbe returns the lines before one that starts with mark, and the rest of that one.
func (m *Machine) readProbe(mark string) (output, rest string) {
	m.t.Helper()
	for {
		line, err := m.probe.lines.ReadString('\n')
		check(m.t, err)
		if rest, ok := strings.CutPrefix(line, mark); ok {
			return strings.TrimSpace(output), strings.TrimSpace(rest)
		}
		output += line
	}
}
