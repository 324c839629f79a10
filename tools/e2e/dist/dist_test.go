//go:build dist

// Package dist tests what `make dist` has built. `make test-dist` runs it.
package dist

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// bash runs a script in dir, with the checkout in $1.
func bash(t *testing.T, dir, script string) string {
	t.Helper()
	checkout, _ := filepath.Abs("../../..")
	cmd := exec.Command("bash", "-ec", script, "bash", checkout)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

// demo runs the main job from dir/usr/bin, and then each command that it suggests.
func demo(t *testing.T, dir string) {
	cmd := exec.Command(filepath.Join(dir, "usr/bin/fieldctl"), "demo")
	cmd.Dir, cmd.Env = dir, []string{"PATH=/nowhere"}
	p := rig.Spawn(t, cmd)
	p.Await("--loss 20%\n")
	_, suggestions, _ := strings.Cut(p.Stdout.String(), "try:\n")
	for line := range strings.Lines(suggestions) {
		if !strings.Contains(line, " watch") && !strings.Contains(line, " web") { // which run until Ctrl-C
			bash(t, dir, line)
		}
	}
	if r := p.Interrupt(); r.Status != 0 || !strings.Contains(r.Stdout, "the three pictures agree") {
		t.Errorf("%+v", r)
	}
}

func TestThePackage(t *testing.T) {
	dir := t.TempDir()
	bash(t, dir, `dpkg-deb -x "$1/dist/fieldgate_$(dpkg --print-architecture).deb" .
		usr/bin/fieldctl config check etc/fieldgate/fieldgate.toml
		grep -q 'ExecStart=/usr/bin/fieldgate' lib/systemd/system/fieldgate.service`)
	demo(t, dir)
	if got := bash(t, dir, `PATH=$PWD/usr/bin:$PATH; . usr/share/bash-completion/completions/fieldctl
		offer() { COMP_WORDS=(fieldctl "$@") COMP_CWORD=$#; _fieldctl; echo "${COMPREPLY[*]}"; }
		offer dia; offer --to unix:x jdss s; offer jdss picture --geo; offer --to ""`); got != "diag\nsend silence\n--geojson\n\n" {
		t.Errorf("bash completes %q", got)
	}
}

func TestAnInstallFromAClone(t *testing.T) {
	dir := t.TempDir()
	bash(t, dir, `git clone -q "file://$1" clone && make -C clone install PREFIX="$PWD/usr" && rm -rf clone`)
	demo(t, dir)
}

func TestEveryPartIsThereWithItsChecksum(t *testing.T) {
	checked := bash(t, "../../../dist", "sha256sum -c SHA256SUMS")
	for _, name := range []string{
		"fieldgate-linux-armv7", "fieldgate-linux-arm64.notices", "fieldctl-windows-amd64.exe", "fieldctl-macos-arm64", "fieldctl-linux-amd64.notices",
		"fieldgate-nanopi-neo.img", "fieldgate-beaglebone-black.img", "fieldgate_armhf.deb", "completions/_fieldctl", "LICENSE",
	} {
		if !strings.Contains(checked, name+": OK") {
			t.Errorf("%s is missing", name)
		}
	}
}
