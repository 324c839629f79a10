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

// install is a script that installs the package under the working folder, with dpkg itself.
const install = `mkdir -p var/lib/dpkg
	PATH=$PATH:/usr/sbin:/sbin dpkg --root=$PWD --log=log --force-not-root --force-script-chrootless -i "$1/dist/fieldgate_$(dpkg --print-architecture).deb"
	`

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
	bash(t, dir, install+`usr/bin/fieldctl config check etc/fieldgate/fieldgate.toml
		grep -q 'ExecStart=/usr/bin/fieldgate' lib/systemd/system/fieldgate.service`)
	demo(t, dir)
	if got := bash(t, dir, `PATH=$PWD/usr/bin:$PATH; . usr/share/bash-completion/completions/fieldctl
		offer() { COMP_WORDS=(fieldctl "$@") COMP_CWORD=$#; _fieldctl; echo "${COMPREPLY[*]}"; }
		offer dia; offer --to unix:x jdss s; offer jdss picture --geo; offer --to ""`); got != "diag\nsend silence\n--geojson\n\n" {
		t.Errorf("bash completes %q", got)
	}
}

func TestZshAndFishComplete(t *testing.T) {
	for shell, script := range map[string]string{
		"fish": `source usr/share/fish/vendor_completions.d/fieldctl.fish; complete -C "fieldctl jdss picture --geo"`,
		"zsh": `zmodload zsh/zpty; zpty z zsh -fi
			zpty -w z "fpath=(usr/share/zsh/vendor-completions \$fpath); autoload -U compinit; compinit -u -D"
			zpty -w z $'fieldctl jdss pic\t--geo\t\C-aecho DO""NE '; zpty -r z line '*DONE fieldctl*'$'\n'; print $line`,
	} {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil {
				t.Skip(err)
			}
			dir := t.TempDir()
			rig.WriteFile(t, dir, "script", script)
			if got := bash(t, dir, install+"PATH=$PWD/usr/bin:$PATH timeout 60 "+shell+" script"); !strings.Contains(got, "--geojson") {
				t.Errorf("got %q", got)
			}
		})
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
