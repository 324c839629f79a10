//go:build board && linux

package boardtest

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/diag"
	updater "github.com/fieldgate/fieldgate/firmware/service/update"
	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/tools/internal/image"
	"github.com/fieldgate/fieldgate/tools/internal/keyfile"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A fleet is one signing key, made as a user makes it.
type fleet struct {
	t      *testing.T
	public string // the file
	key    ed25519.PrivateKey
}

func newFleet(t *testing.T) fleet {
	name := filepath.Join(t.TempDir(), "fleet")
	r := rig.Fieldctl(t, "", "keygen", name)
	key, err := keyfile.ReadPrivate(name + keyfile.Private)
	if err != nil {
		t.Fatal(err, r)
	}
	return fleet{t, name + keyfile.Public, key}
}

// board returns a machine that was flashed with a config and the fleet's key.
func (f fleet) board(image qemu.Image, settle string) *qemu.Machine {
	m := qemu.New(f.t, image)
	config := fmt.Sprintf("[node]\nname = \"flashed\"\n[jdss]\n[update]\nsettle = %q\n", settle)
	m.Card.Flash("--config", rig.WriteFile(f.t, f.t.TempDir(), "board.toml", config), "--trust", f.public)
	return m
}

// release returns a bundle's file and its system, which has a file that no other version has.
func (f fleet) release(spec image.Spec, version string) (path string, system []byte) {
	var seed [32]byte
	copy(seed[:], version)
	filler := make([]byte, 20<<10)
	rand.NewChaCha8(seed).Read(filler)
	programs := map[string][]byte{"filler": filler}
	for name, program := range spec.Programs {
		programs[name] = program
	}
	spec.Version, spec.Programs = version, programs
	system, err := spec.System()
	must(f.t, err)
	bundle, err := update.Sign(system, f.key)
	must(f.t, err)
	return rig.WriteFile(f.t, f.t.TempDir(), version+".bundle", string(bundle)), system
}

func settled(s qemu.Status) bool {
	return s.Update.State == updater.Permanent || s.Update.State == updater.RolledBack
}

func refuses(t *testing.T, m *qemu.Machine, why string, args ...string) {
	t.Helper()
	if r := m.Try(append([]string{"update"}, args...)...); r.Status != 1 || !strings.Contains(r.Stderr, why) {
		t.Errorf("update %q should fail with %q: %+v", args, why, r)
	}
}

// keepsData checks that the config and the gateway's identity are those of an earlier status.
func keepsData(t *testing.T, now, before qemu.Status) {
	t.Helper()
	if now.Node.Name != "flashed" || now.JDSS.GatewayID != before.JDSS.GatewayID || now.Board.DataError != "" || now.Board.Storage.Errors > 0 {
		t.Fatalf("the board was %+v\nand is now %+v", before, now)
	}
}

func jdssRuns(s qemu.Status) bool { return s.JDSS.GatewayID != "" && settled(s) }

func TestAGoodUpdateIsKeptAndBadBundlesAreRefused(t *testing.T) {
	t.Parallel()
	f, spec := newFleet(t), workshop.Spec(t, "qemu-virt")
	m := f.board(workshop.Stock(t, "qemu-virt"), "2s").PowerOn()
	good, system := f.release(spec, "v2")
	stranger, _ := newFleet(t).release(spec, "v2")
	otherBoard, _ := f.release(workshop.Spec(t, "beaglebone-black"), "v2")
	bundle, err := os.ReadFile(good)
	must(t, err)
	bundle[len(bundle)/2] ^= 1
	first := m.Until("JDSS running", jdssRuns)

	refuses(t, m, "altered", rig.WriteFile(t, t.TempDir(), "tampered", string(bundle)))
	refuses(t, m, "does not trust", stranger)
	refuses(t, m, `is for "beaglebone-black"`, otherBoard)
	refuses(t, m, "nothing to go back to", "--rollback")
	// fieldctl catches a tampered bundle itself, so the board's own check is reached without it.
	_, err = qemu.Call[updater.Switch](m, "update.install", updater.InstallParams{
		Manifest: bundle[:update.ManifestSize], Blocks: []int{0}, Patch: m.Upload(make([]byte, update.BlockSize)),
	})
	if err == nil || !strings.Contains(err.Error(), "altered") {
		t.Errorf("the board answered a tampered system with: %v", err)
	}
	if slot := m.Card.Region(card.SlotB.Area()); bytes.Count(slot, []byte{0}) != len(slot) {
		t.Fatal("a refused bundle was written")
	}

	if out := m.Ctl("update", good); out != "v2 runs from slot b, and is kept\n" {
		t.Errorf("update printed %q", out)
	}
	m.PowerCut()
	s := m.PowerOn().Until("JDSS running", jdssRuns)
	if keepsData(t, s, first); s.Update.Version != "v2" || s.Board.Slot != card.SlotB || s.Board.Trial || s.Radio.State != radio.Absent {
		t.Errorf("%+v", s)
	}
	if !bytes.HasPrefix(m.Card.Region(card.SlotB.Area()), system) {
		t.Error("slot b is not the bundle's system")
	}
	if out := m.Ctl("update", "--rollback"); out != spec.Version+" runs from slot a, and is kept\n" {
		t.Errorf("update --rollback printed %q", out)
	}
}

func TestAnUpdateThatPanicsIsRolledBack(t *testing.T) {
	t.Parallel()
	f, spec := newFleet(t), workshop.Spec(t, "qemu-virt")
	m := f.board(workshop.Stock(t, "qemu-virt"), "2s").PowerOn()
	spec.Board.KernelArgs += " rdinit=/filler panic=1" // which is no program
	bundle, _ := f.release(spec, "v2")
	first := m.Until("JDSS running", jdssRuns)
	refuses(t, m, "v2 was rolled back", bundle)
	log := m.Console.Log()
	if panics, tries := strings.Count(log, "panic from kernel_init"), strings.Count(log, "starting slot b"); panics == 0 || tries != card.MaxTries {
		t.Errorf("%d panics in %d tries:\n%s", panics, tries, log)
	}
	keepsData(t, m.Until("JDSS running", jdssRuns), first)
	m.Diagnosed("update.rolled_back", diag.Warn, "the update to v2 was rolled back")
}

func TestAnUpdateThatHangsIsRolledBack(t *testing.T) {
	t.Parallel()
	f := newFleet(t)
	m := f.board(workshop.Probed(t), "5m").PowerOn()
	bundle, _ := f.release(workshop.ProbedSpec(t), "v2")
	first := m.Until("JDSS running", jdssRuns)
	m.Await("slot a")
	m.Ctl("update", "--no-wait", bundle)
	m.AwaitReset()
	m.Diagnosed("update.system", diag.Warn, "v2 is on trial")
	refuses(t, m, "still on trial", bundle)

	m.Shell(findGateway + `kill -STOP $gateway`)
	if before := m.AwaitReset(); !strings.Contains(before, "softdog: Initiating system reboot") {
		t.Errorf("it was not the watchdog that reset the board:\n%s", before)
	}
	s := m.Until("JDSS running", jdssRuns)
	if keepsData(t, s, first); s.Update.State != updater.RolledBack || s.Board.Slot != card.SlotA {
		t.Errorf("%+v", s)
	}
	m.Diagnosed("update.rolled_back", diag.Warn, "hung")
}
