//go:build board && linux

package boardtest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// numberedConfig writes a config and the track that it refers to, which both carry number. The
// track has that many rows more than a hundred.
func numberedConfig(t *testing.T, number int, more string) (path string) {
	dir, track := t.TempDir(), "time,latitude,longitude,height\n"
	for row := range 100 + number {
		track += fmt.Sprintf("%d,32.94,-106.42,%d\n", row, number)
	}
	rig.WriteFile(t, dir, "shot.csv", track)
	return rig.WriteFile(t, dir, "range.toml", fmt.Sprintf(`[node]
name = "range-%d" # a comment to keep
%s
[irig168]
listen = "127.0.0.1:16898"
[[irig168.mission]]
id = "SHOT"
source = "track"
file = "shot.csv"
origin = [32.94, -106.42, 1200]
[[irig168.user]]
id = "range-b"
secret = "hush-on-the-card"
missions = ["SHOT"]
`, number, more))
}

func wantText(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Fatalf("no %q in:\n%s", want, text)
		}
	}
}

// laptopDisk gives the guest a second disk that holds fieldctl for ARM, and returns the script that
// installs it. With dummy_hcd the guest is its own laptop.
func laptopDisk(t *testing.T, m *qemu.Machine) (install string) {
	program := filepath.Join(t.TempDir(), "fieldctl")
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", program, "./tools/fieldctl")
	build.Dir, build.Env = workshop.Root, append(os.Environ(), "GOARCH=arm", "GOARM=7", "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	m.Args = []string{"-drive", "if=none,id=laptop,format=raw,readonly=on,file=" + program, "-device", "virtio-blk-pci,drive=laptop,serial=laptop"}
	return `mkdir /tmp/laptop; mount -t tmpfs laptop /tmp/laptop; cd /tmp/laptop
		cat /dev/$(grep -l laptop /sys/block/vd*/serial | cut -d/ -f4) > fieldctl; chmod +x fieldctl
		until [ -e /dev/ttyACM0 ]; do sleep 0.2; done
		./fieldctl ports`
}

func TestConfigOverSerialAndUSBOutlastsThePowerUntilItIsWiped(t *testing.T) {
	t.Parallel()
	spec := workshop.ProbedSpec(t)
	spec.Board.Modules = append(spec.Board.Modules, "virtio_pci") // on PCI the second disk comes after the card
	m := qemu.New(t, workshop.Build(t, "own-laptop", spec))
	install := laptopDisk(t, m)
	overUSB := func(script string) string { t.Helper(); return m.Shell("cd /tmp/laptop; PATH=.:$PATH\n" + script) }
	m.Card.Flash("--config", numberedConfig(t, 1, "[console]\nusb = \"dummy_udc.0\"\n[jdss]"))

	m.PowerOn().Console.SetNoise(3000)
	wantText(t, m.Ctl("config", "set", "jdss.system", "42"), "changed: jdss.system")
	m.Console.SetNoise(0)
	listed := m.Shell(install)
	usbSerial := regexp.MustCompile(`FG[0-9A-F]{10}`).FindString(listed)
	wantText(t, listed, "serial:/dev/ttyACM0  usb   "+usbSerial+"  range-1")
	wantText(t, overUSB(`fieldctl config set jdss.country 528 --confirm-within 1h; fieldctl config confirm
		host=$(readlink -f /sys/class/tty/ttyACM0/device/..) # the board's end sees this as a pulled cable
		echo 0 > $host/authorized; test ! -e /dev/ttyACM0; echo 1 > $host/authorized; until [ -e /dev/ttyACM0 ]; do sleep 0.2; done
		fieldctl config show | sed s/shot.csv/other.csv/ > new.toml; sed '$d' /data/shot.csv > other.csv
		fieldctl config diff new.toml; fieldctl config apply new.toml; cmp other.csv /data/other.csv
		fieldctl config set jdss.system 43 --confirm-within 1h`),
		`using "serial:`+usbSerial, `+file = "other.csv"`, "written: other.csv", "on trial")
	m.PowerCut()

	wantText(t, m.PowerOn().Ctl("config", "show"), "system = 42", "country = 528", "other.csv", "# a comment to keep", `secret = "********"`)
	m.Diagnosed("config.state", diag.Warn, "rolled back")
	wantText(t, m.Shell(install), usbSerial)
	overUSB(`test "$(fieldctl config get jdss.system)" = 42; fieldctl config reset --yes; test ! -e /data/other.csv
		grep -q hush-on-the-card /data/fieldgate.toml; test "$(fieldctl config get irig168.mission.0.file)" = shot.csv`)

	onCard := func() bool {
		return bytes.Contains(append(m.Card.Region(card.SeedArea), m.Card.Region(card.DataArea)...), []byte("hush-on-the-card"))
	}
	if !onCard() {
		t.Fatal("the secret is not where this test looks for it")
	}
	wantText(t, m.Ctl("wipe", "--yes", "--overwrite"), "is wiped")
	s := m.Until("the default role", func(s qemu.Status) bool { return strings.HasPrefix(s.Node.Name, "fieldgate-") })
	if m.PowerCut(); onCard() || s.Board.ConfigError != "" {
		t.Errorf("the secret is still on the card, or %q", s.Board.ConfigError)
	}
}

func TestConfigPowerCutsLeaveTheOldOrTheNew(t *testing.T) {
	t.Parallel()
	cuts, seed := qemu.Cuts(t)
	random, m := rand.New(rand.NewPCG(seed, 0)), qemu.New(t, workshop.Stock(t, "qemu-virt"))
	m.Card.Flash("--config", numberedConfig(t, 0, ""))
	apply := func(number int) *rig.Process {
		p := rig.Background(t, m.To("config", "apply", numberedConfig(t, number, ""))...)
		p.Await("sending")
		return p
	}
	m.PowerOn().Until("an answer", answering)
	outcomes := map[string]int{}
	for old := 1; old < 2*cuts; old += 2 {
		// A change that is left alone makes the old state, and says how long one takes just now.
		p, began := apply(old), time.Now()
		if r := p.Wait(); r.Status != 0 {
			t.Fatalf("%+v", r)
		}
		moment := time.Duration(random.Float64() * 1.2 * float64(time.Since(began)))
		p = apply(old + 1)
		time.Sleep(moment)
		m.PowerCut()
		acknowledged := strings.Contains(p.Interrupt().Stdout, "changed:")

		s := m.PowerOn().Until("an answer", answering)
		shown, err := qemu.Call[configure.Shown](m, "config.show", control.None{})
		must(t, err)
		number, outcome := old, "old"
		if acknowledged || s.Node.Name == fmt.Sprint("range-", old+1) {
			number, outcome = old+1, "new"
		} else if shown.Notice != "" {
			outcome = "old, by undoing a half-made change"
		}
		outcomes[outcome]++
		differs := m.Ctl("config", "diff", numberedConfig(t, number, ""))
		if differs != "" || shown.State != configure.Settled || s.Board.ConfigError != "" || s.Board.DataError != "" || s.Board.Storage.Errors > 0 {
			t.Fatalf("a cut %v into change %d (acknowledged: %v) left %+v, %+v\n%s", moment, old+1, acknowledged, shown.Status, s.Board, differs)
		}
	}
	t.Logf("the board came back with: %v", outcomes)
}
