// Package board tests, as processes on this machine, what a board does without needing its hardware.
package board

import (
	"encoding/json"
	"io"
	"maps"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/boards"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const loopback = "[radio]\ninterface = \"lo\"\n"

func TestStatusOverASerialPort(t *testing.T) {
	boardEnd, boardPort := rig.NewTerminal(t)
	laptopEnd, laptopPort := rig.NewTerminal(t)
	go io.Copy(laptopEnd, io.MultiReader(strings.NewReader("U-Boot\r\n\x00\xff~1B{\"v\":1}\n"), boardEnd))
	go io.Copy(boardEnd, laptopEnd)
	waiting := rig.Background(t, "--to", "serial:"+laptopPort, "status", "--json")
	rig.Start(t, "alpha", loopback+"[console]\nport = \""+boardPort+"\"\n")
	var status qemu.Status
	if r := waiting.Wait(); json.Unmarshal([]byte(r.Stdout), &status) != nil || status.Node.Name != "alpha" {
		t.Errorf("%+v", r)
	}
}

func TestABadSerialTargetSaysWhy(t *testing.T) {
	for target, status := range map[string]int{"serial:": 2, "serial:" + os.DevNull + "@fast": 2, "serial:" + t.TempDir() + "/none": 1} {
		if r := rig.Fieldctl(t, "", "--to", target, "status"); r.Status != status || r.Stderr == "" {
			t.Errorf("%s: %+v", target, r)
		}
	}
}

func TestAMissingInterfaceIsADiagnosisAndNoFailure(t *testing.T) {
	n := rig.Start(t, "alpha", "[radio]\ninterface = \"nosuchradio0\"\n")
	rig.Eventually(t, "radio.interface fails", func() bool {
		verdicts := map[string]diag.Check{}
		for _, c := range rig.Call[node.Report](n, "diag", control.None{}).Checks {
			verdicts[c.Name] = c
		}
		present := verdicts["radio.interface"]
		return present.Verdict == diag.Fail && strings.Contains(present.Detail, "nosuchradio0") && verdicts["radio.service"].Verdict == diag.Pass
	})
}

// An update is kept only if every service runs, so none may wait for the radio before it says so.
func TestServicesRunWithNoRadio(t *testing.T) {
	n := rig.Start(t, "alpha", `[radio]
interface = "nosuchradio0"
[jdss]
[mib]
interface = "radio"
antenna = 1
[[mib.device]]
id = 1
[[mib.device.point]]
id = 1
name = "uptime"
file = "/proc/uptime"
[update]
`)
	var health map[string]service.Health
	defer func() { t.Log(health) }()
	rig.Eventually(t, "every service runs", func() bool {
		health = rig.Call[struct{ Services map[string]service.Health }](n, "status", control.None{}).Services
		return !slices.ContainsFunc(slices.Collect(maps.Values(health)), func(h service.Health) bool { return h.State != service.Running })
	})
	if r := rig.Fieldctl(t, "", n.To("update", "--rollback")...); r.Status != 1 || !strings.Contains(r.Stderr, "replace its binary") {
		t.Errorf("%+v", r)
	}
}

func TestTheGatewayBeatsForSystemd(t *testing.T) {
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: rig.Dir(t) + "/notify"})
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	t.Setenv("NOTIFY_SOCKET", socket.LocalAddr().String())
	t.Setenv("WATCHDOG_USEC", "400000")
	rig.Start(t, "alpha", loopback)
	socket.SetReadDeadline(time.Now().Add(rig.Patience))
	for _, want := range []string{"READY=1", "WATCHDOG=1"} {
		message := make([]byte, 64)
		if n, err := socket.Read(message); err != nil || string(message[:n]) != want {
			t.Fatalf("got %q, %v; want %s", message, err, want)
		}
	}
}

func TestEveryRoleIsAValidConfig(t *testing.T) {
	for _, role := range boards.Roles() {
		preset, _ := boards.Role(role)
		path := rig.WriteFile(t, t.TempDir(), role+".toml", string(boards.Personalize(preset, []byte("serial"))))
		if r := rig.Fieldctl(t, "", "config", "check", path); r.Status != 0 {
			t.Errorf("%s: %s%s", role, r.Stdout, r.Stderr)
		}
	}
}
