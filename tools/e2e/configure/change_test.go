//go:build linux

package configure

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestSetKeepsCommentsAndRestartsOnlyWhatItTouches(t *testing.T) {
	n := start(t)
	before, watcher := read(t, n.Config), rig.Background(t, n.To("jdss", "watch")...)
	if o := change(t, n, "set", "irig168.user[id=range-b].secret=hush-2", "node.log_level", "DEBUG"); !slices.Contains(o.Restarted, "irig168") || slices.Contains(o.Restarted, "jdss") || slices.Contains(o.Restarted, "radio") {
		t.Errorf("restarted %q", o.Restarted)
	}
	change(t, n, "unset", "node.log_level")
	if o := change(t, n, "set", "jdss.system", "9"); !slices.Contains(o.Restarted, "jdss") || slices.Contains(o.Restarted, "irig168") {
		t.Errorf("restarted %q", o.Restarted)
	}
	if got, want := read(t, n.Config), strings.NewReplacer("= 1 #", "= 9 #", "hush-b", "hush-2").Replace(before); got != want {
		t.Errorf("the file is now\n%s", got)
	}
	contains(t, n.Ctl("config", "set", "jdss.system", "9"), "no setting changed")
	change(t, n, "unset", "jdss")
	fails(t, watcher.Wait(), "jdss") // its stream ended, or it came too late for one
	fails(t, try(t, n, "jdss", "picture"), "is there a [jdss] table")
	if log := n.Ctl("logs"); strings.Contains(log, "hush") || !strings.Contains(log, "config changed") {
		t.Errorf("the log is\n%s", log)
	}
}

func TestTheRadioRestartsForJDSSOnlyWhenItsAddressChanges(t *testing.T) {
	t.Parallel()
	n := rig.NewNode(t, rig.Dir(t), "alpha", "[radio]\ninterface = \"fg0\"\naddress = \"auto\"\n[jdss]\nsystem = 1\n").Isolate(1500).Up()
	restarts := func(want string, args ...string) {
		t.Helper()
		if got := strings.Join(change(t, n, args...).Restarted, " "); !strings.HasPrefix(got, want) {
			t.Errorf("%q restarted %q, want %q", args, got, want)
		}
	}
	n.Ctl("jdss", "silence", "on")
	restarts("jdss", "set", "jdss.encoding", "gzip")
	restarts("jdss", "set", "jdss.profile", "vhf-2400")
	contains(t, n.Ctl("status", "--json"), `"silent":true`)
	restarts("radio jdss", "set", "jdss.system", "2")
	restarts("radio", "unset", "jdss")
}

func TestABadChangeIsRefusedAndChangesNothing(t *testing.T) {
	n := start(t)
	before := read(t, n.Config)
	fails(t, try(t, n, "config", "set", "jdss.encoding", "gzpi"), "alpha.toml:12: jdss.encoding", `the nearest is "gzip"`)
	fails(t, try(t, n, "config", "set", "jdss.sytem", "2"), `did you mean "system"`)
	fails(t, try(t, n, "config", "set", "node.state_dir", "elsewhere"), "cannot change while the node runs")
	fails(t, try(t, n, "config", "get", "jdss.sytem"), `did you mean "system"`)
	fails(t, try(t, n, "config", "apply", rig.WriteFile(t, t.TempDir(), "mine.toml", before+"\ncolour = 1\n")), "mine.toml:23: irig168.user.colour")
	fails(t, try(t, n, "config", "apply", "-"), "is empty")
	fails(t, try(t, n, "config", "confirm"), "no change is on trial")
	fails(t, try(t, n, "config", "reset"), "--yes")
	for _, args := range [][]string{{"set", "jdss.system"}, {"set", "jdss.system=2", "--confirm-within", "soon"}, {"init", "--role", "solider"}} {
		if r := try(t, n, append([]string{"config"}, args...)...); r.Status != 2 {
			t.Errorf("%q: status %d", args, r.Status)
		}
	}
	if got := read(t, n.Config); got != before {
		t.Errorf("the file is now\n%s", got)
	}
}

func TestAChangeThatDoesNotStartIsRolledBack(t *testing.T) {
	n := start(t)
	taken, err := net.ListenPacket("udp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	before := read(t, n.Config)
	fails(t, try(t, n, "config", "set", "irig168.listen", taken.LocalAddr().String()), "irig168 does not start", "in use", "the previous config is back")
	contains(t, standing(n).Notice, "rolled back")
	if status := n.Ctl("status", "--json"); read(t, n.Config) != before || strings.Contains(status, "restarting") {
		t.Errorf("the status is %s", status)
	}
	if o := change(t, n, "set", "--force", "irig168.listen", taken.LocalAddr().String()); len(o.Warnings) == 0 || o.Notice != "" {
		t.Errorf("got %+v", o)
	}
}

func TestAShownConfigCanBeAppliedWithoutLosingSecrets(t *testing.T) {
	n := start(t)
	shown := n.Ctl("config", "show")
	if all := shown + n.Ctl("config", "get", "irig168") + n.Ctl("config", "get", "irig168.user.0.secret") + n.Ctl("config", "show", "--last-good"); strings.Contains(all, "hush") {
		t.Fatal(all)
	}
	saved := "\ufeff" + strings.NewReplacer("system = 1", "system = 2", "\n", "\r\n").Replace(shown)
	file := rig.WriteFile(t, t.TempDir(), "new.toml", saved)
	contains(t, n.Ctl("config", "diff", file), "\n-system = 1 # ours\n+system = 2 # ours\n", "settings that differ: jdss.system\n")
	if o := change(t, n, "apply", file); slices.Contains(o.Restarted, "irig168") {
		t.Errorf("restarted %q", o.Restarted)
	}
	contains(t, read(t, n.Config), `secret = "hush-b"`, "system = 2")
	if got := n.Ctl("config", "diff", file); got != "" {
		t.Errorf("still differs:\n%s", got)
	}
	other := rig.Fieldctl(t, strings.Replace(saved, "********", "hush-new", 1), n.To("config", "diff", "-")...)
	if got := succeeds(t, other); got != "settings that differ: irig168.user[0].secret\n" {
		t.Errorf("got %q", got)
	}
	fails(t, rig.Fieldctl(t, strings.Replace(shown, "range-b", "range-c", 1), n.To("config", "apply", "-")...), "write the secret itself")
	succeeds(t, rig.Fieldctl(t, "5\r\n", n.To("config", "set", "irig168.user[0].secret", "-")...))
	contains(t, read(t, n.Config), `secret = "5"`)
}

func TestEdit(t *testing.T) {
	n := start(t)
	dir := t.TempDir()
	edit := func(editor string) rig.Result {
		return fieldctlIn(t, dir, []string{"VISUAL=" + editor, "TMPDIR=" + dir}, n.To("config", "edit")...)
	}
	succeeds(t, edit("sed -i 's/system = 1/system = 4/'"))
	contains(t, read(t, n.Config), "system = 4 # ours", "hush-b")
	contains(t, edit("true").Stderr, "nothing was changed")
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
	fails(t, edit("sed -i 's/system = 4/system = 400/'"), "jdss.system 400", "kept in "+dir)
	meanwhile := fmt.Sprintf("%s --to unix:%s config set jdss.system 6; sed -i 's/ours/mine/'", rig.Program("fieldctl"), n.Socket)
	fails(t, edit(meanwhile), "has changed since it was read")
	wantValue(t, n, "jdss.system", "6")
}

func TestSetDoesNotOverwriteAnEditByHand(t *testing.T) {
	n := start(t)
	os.WriteFile(n.Config, []byte(strings.Replace(read(t, n.Config), "system = 1", "system = 3", 1)), 0o600)
	fails(t, try(t, n, "config", "set", "jdss.country", "528"), "was edited after the node read it")
	change(t, n, "apply", n.Config)
	change(t, n, "set", "jdss.country", "528")
	wantValue(t, n, "jdss.system", "3")
}

func TestFilesTravelWithTheConfig(t *testing.T) {
	n := start(t)
	shown, onNode := n.Ctl("config", "show"), filepath.Join(filepath.Dir(n.Config), "tracks/shot.csv")
	first := laptop(t, shown, track(2000, 1))
	contains(t, n.Ctl("config", "diff", first), "files that differ: tracks/shot.csv")
	change(t, n, "apply", first)
	if again := try(t, n, "config", "apply", first); read(t, onNode) != track(2000, 1) || strings.Contains(again.Stderr, "sending") {
		t.Fatalf("got %+v", again)
	}
	fails(t, try(t, n, "config", "apply", laptop(t, shown, "not a track")), "new.toml:", "irig168.mission.file")
	if read(t, onNode) != track(2000, 1) {
		t.Fatal("a refused file stayed")
	}
	if o := change(t, n, "apply", laptop(t, shown, track(10, 2))); !slices.Contains(o.Restarted, "irig168") || len(o.Changed) > 0 {
		t.Errorf("a new file alone gave %+v", o)
	}

	dir := filepath.Dir(laptop(t, shown, track(10, 3)))
	succeeds(t, fieldctlIn(t, dir, nil, n.To("config", "set", "jdss.system", "2")...))
	if read(t, onNode) != track(10, 2) {
		t.Fatal("set sent a file that it did not name")
	}
	rig.WriteFile(t, dir, "other.csv", track(10, 4))
	contains(t, succeeds(t, fieldctlIn(t, dir, nil, n.To("config", "set", "irig168.mission[id=SHOT].file", "other.csv")...)), "written: other.csv")
	if _, err := os.Stat(onNode); err == nil {
		t.Error("a file that is no longer needed stayed")
	}
}

func TestEveryRoleStartsAValidFile(t *testing.T) {
	for _, role := range []string{"soldier", "Antenna", "range"} {
		file := filepath.Join(t.TempDir(), "new.toml")
		succeeds(t, rig.Fieldctl(t, "", "config", "init", "--role", role, file))
		contains(t, succeeds(t, rig.Fieldctl(t, "", "config", "check", file)), "ok")
		fails(t, rig.Fieldctl(t, "", "config", "init", file), "exists")
		if printed := succeeds(t, rig.Fieldctl(t, "", "config", "init", "--role", role)); printed != read(t, file) {
			t.Errorf("printed\n%s", printed)
		}
	}
}
