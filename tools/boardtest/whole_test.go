//go:build board && linux

package boardtest

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/tools/internal/fullnode"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

func wantMemory(t *testing.T, m *qemu.Machine, what, figure string, budgetMiB float64) {
	t.Helper()
	var kib float64
	_, line, _ := strings.Cut(m.Shell(findGateway+"cat /proc/$gateway/status"), figure+":")
	if _, err := fmt.Sscan(line, &kib); err != nil {
		t.Fatalf("%v in %q", err, line)
	}
	if t.Logf("every service on, %s: %.1f MiB resident", what, kib/1024); kib/1024 > budgetMiB {
		t.Errorf("the budget is %v MiB", budgetMiB)
	}
}

// The board is its own IRIG 168 and TmNS peer, on loopback, and has JDSS on its USB radio.
func TestEveryServiceFitsTheMemoryBudgetAndTheBoardCanBeDiagnosed(t *testing.T) {
	long(t)
	t.Parallel()
	self := fullnode.Site{Interface: "lo", Addr: netip.MustParseAddrPort("127.0.0.1:16898"), Telemetry: 55555}
	plan := fullnode.Plan{Sites: [2]fullnode.Site{self, self}, Ports: [4]uint16{46770, 46780, 6969, 17012}}
	m := qemu.New(t, workshop.Probed(t))
	m.Card.Configure(strings.Replace(plan.Tables(0, "/dev/ttyACM0", "1s"), `interface = "lo"`, "", 1))
	m.PowerOn().PlugRadio("02:00:00:00:00:01")
	m.Until("the radio up for a while", func(s qemu.Status) bool { return s.Radio.State == radio.Up && s.Node.UptimeSeconds > 30 })
	m.Diagnosed("irig168.clients", diag.Pass, "")
	wantMemory(t, m, "idle", "VmRSS", 16)

	squad, dir := traffic.NewSquad("a", 8, 1), t.TempDir()
	m.Ctl("jdss", "send", rig.WriteFile(t, dir, "overlay.xml", string(squad.Overlay(time.Now(), squad.NewOID(), 1200))))
	wantMemory(t, m, "at its peak with a 450 kB message", "VmHWM", 32)

	capture := filepath.Join(dir, "radio.pcapng")
	m.Ctl("capture", "--port", "46770", "--for", "15s", "-o", capture)
	if r := rig.Fieldctl(t, "", "decode", "--as", "nffi", capture); !strings.Contains(r.Stdout, "HeartBeat from 528/1/0") {
		t.Errorf("%.2000v", r)
	}

	m.Shell(findGateway + "kill -QUIT $gateway")
	m.Diagnosed("board.gateway", diag.Warn, "")
	m.Try("diag", "--bundle", filepath.Join(dir, "b.zip"))
	archive, err := zip.OpenReader(filepath.Join(dir, "b.zip"))
	must(t, err)
	defer archive.Close()
	for name, want := range map[string]string{"crash.json": "goroutine", "usb.json": "a4a2"} {
		if text, _ := fs.ReadFile(archive, name); !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q: %.2000s", name, want, text)
		}
	}
}
