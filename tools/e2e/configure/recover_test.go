//go:build linux

package configure

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestATrialEndsAsItIsTold(t *testing.T) {
	n := start(t)
	if o := change(t, n, "set", "jdss.system", "2", "--confirm-within", "1h"); o.State != configure.OnTrial || o.ConfirmWithin < 3000 {
		t.Fatalf("got %+v", o)
	}
	contains(t, n.Ctl("config", "diff"), "+system = 2")
	fails(t, try(t, n, "config", "set", "jdss.system", "3"), "still on trial")
	change(t, n, "rollback")
	wantValue(t, n, "jdss.system", "1")

	change(t, n, "set", "jdss.system", "4", "--confirm-within", "1h")
	change(t, n, "confirm")
	n.Kill()
	wantValue(t, n.Up(), "jdss.system", "4")

	change(t, n, "set", "jdss.system", "5", "--confirm-within", "300ms")
	rig.Eventually(t, "the rollback", func() bool { return standing(n).State == configure.Settled })
	wantValue(t, n, "jdss.system", "4")
	contains(t, read(t, n.Config), "system = 4")
	fails(t, try(t, n, "config", "confirm"), "not confirmed in time")
}

func TestATrialRollsBackAcrossARestartWithItsFiles(t *testing.T) {
	n := start(t)
	shown := n.Ctl("config", "show")
	change(t, n, "apply", laptop(t, shown, track(10, 1)))
	before := read(t, n.Config)
	change(t, n, "apply", "--confirm-within", "1h", laptop(t, shown+"# new\n", track(10, 2)))
	n.Kill()
	contains(t, standing(n.Up()).Notice, "rolled back")
	if read(t, n.Config) != before || read(t, filepath.Dir(n.Config)+"/tracks/shot.csv") != track(10, 1) {
		t.Errorf("the file is now\n%s", read(t, n.Config))
	}
}

func TestAConfigThatCannotStartGivesWayToTheLastGood(t *testing.T) {
	n := start(t)
	change(t, n, "apply", laptop(t, n.Ctl("config", "show"), track(10, 1)))
	good, trackPath := read(t, n.Config), filepath.Dir(n.Config)+"/tracks/shot.csv"
	for _, c := range []struct{ config, track, want string }{
		{good, "garbage", "irig168.mission.file"},
		{strings.Replace(good, "system = 1", "system = 999", 1), track(10, 1), "jdss.system 999"},
		{strings.Replace(good, "system = 1", "system = = 1", 1), track(10, 1), "is not valid TOML"},
	} {
		n.Kill()
		os.WriteFile(n.Config, []byte(c.config), 0o600)
		os.WriteFile(trackPath, []byte(c.track), 0o600)
		s := standing(n.Up())
		contains(t, s.Notice, "last good", c.want)
		contains(t, try(t, n, "config", "show").Stderr, c.want)
		if wantValue(t, n, "jdss.system", "1"); s.State != configure.Fallback || read(t, n.Config) != c.config {
			t.Fatalf("%+v, and the file is\n%s", s, read(t, n.Config))
		}
	}
	if o := change(t, n, "set", "jdss.system", "2"); o.State != configure.Settled || o.Notice != "" {
		t.Errorf("got %+v", o)
	}
	contains(t, read(t, n.Config+".rejected"), "= = 1")
}

func TestWithNoLastGoodABadConfigEndsTheProcess(t *testing.T) {
	n := rig.NewNode(t, rig.Dir(t), "alpha", "[jdss]\nsystem = 999\n")
	fails(t, rig.Spawn(t, exec.Command(rig.Program("fieldgate"), "run", "--config", n.Config)).Wait(), "alpha.toml:7: jdss.system 999")
}

// The config's system number and the track's mark change together, so any mix of old and new shows.
func TestAKillDuringAChangeLeavesTheOldOrTheNew(t *testing.T) {
	n := start(t)
	shown, random := n.Ctl("config", "show"), rand.New(rand.NewPCG(1, 1))
	version := func(i int) string {
		return laptop(t, strings.Replace(shown, "system = 1", "system = "+strconv.Itoa(i), 1), track(500, uint32(i)))
	}
	began := time.Now()
	change(t, n, "apply", version(1))
	took, held := time.Since(began), 1
	for i := 2; i < 14; i++ {
		apply := rig.Background(t, n.To("config", "apply", version(i))...)
		time.Sleep(time.Duration(random.Float64() * 1.3 * float64(took))) // the moment is the point
		n.Kill()
		n.Up()
		acknowledged := apply.Wait().Status == 0
		got, _ := strconv.Atoi(get(n, "jdss.system"))
		if got != i && (acknowledged || got != held) || read(t, filepath.Dir(n.Config)+"/tracks/shot.csv") != track(500, uint32(got)) {
			t.Fatalf("change %d (acknowledged: %v) after %d left %d, or another's track", i, acknowledged, held, got)
		}
		held = got
	}
}

func TestResetDropsSettingsAndKeepsData(t *testing.T) {
	n := start(t)
	succeeds(t, rig.Fieldctl(t, "yes\n", n.To("config", "reset")...))
	if text := read(t, n.Config); strings.Contains(text, "jdss") || strings.Contains(text, "hush") {
		t.Errorf("the file is now\n%s", text)
	}
	n.Kill()
	wantValue(t, n.Up(), "node.name", "alpha")
	read(t, filepath.Dir(n.Config)+"/alpha.state/jdss/gateway.json")
}

func TestResetToARoleKeepsTheNodesIdentity(t *testing.T) {
	t.Parallel()
	n := rig.NewNode(t, rig.Dir(t), "alpha", tables(t)).Isolate(1500).Up() // a preset takes the wired port
	change(t, n, "set", "jdss.country=276", "jdss.system=9", "jdss.encoding=gzip")
	change(t, n, "reset", "--role", "soldier", "--yes")
	n.Kill()
	n.Up()
	for key, want := range map[string]string{"node.name": "alpha", "jdss.country": "276", "jdss.system": "9", "jdss.encoding": "exi"} {
		wantValue(t, n, key, want)
	}
	if o := change(t, n, "reset", "--role", "antenna", "--yes"); !slices.Contains(o.Stopped, "jdss") || !slices.Contains(o.Restarted, "mib") {
		t.Errorf("got %+v", o)
	}
	if text := read(t, n.Config); strings.Contains(text, "hush") {
		t.Errorf("the file is now\n%s", text)
	}
}

// leftovers returns the files under dir that hold a secret, a track or a gateway's identity.
func leftovers(t *testing.T, dir string) (paths []string) {
	filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if data, _ := os.ReadFile(path); strings.Contains(string(data), "hush") || strings.Contains(string(data), "latitude") || e.Name() == "gateway.json" {
			paths = append(paths, path)
		}
		return err
	})
	return paths
}

func TestWipeErasesWhatIsTheNodesAndNothingElse(t *testing.T) {
	for _, cutShort := range []bool{false, true} {
		n := rig.Start(t, "alpha", tables(t))
		dir := filepath.Dir(n.Config)
		change(t, n, "apply", laptop(t, n.Ctl("config", "show"), track(10, 1)))
		mine := rig.WriteFile(t, dir, "alpha.state/notes.txt", "mine")
		fails(t, rig.Fieldctl(t, "bravo\n", n.To("wipe")...), "nothing was changed")
		if found := leftovers(t, dir); len(found) < 4 {
			t.Fatalf("before the wipe there is only %q", found)
		}
		if cutShort {
			n.Kill()
			rig.WriteFile(t, dir, "alpha.state/wiping-v1", "")
			n.Up()
		} else {
			contains(t, succeeds(t, rig.Fieldctl(t, "alpha\n", n.To("wipe")...)), "alpha is wiped")
		}
		if found := leftovers(t, dir); found != nil || read(t, mine) != "mine" || strings.Contains(n.Ctl("logs"), "shot.csv") {
			t.Errorf("left %q", found)
		}
		change(t, n, "set", "node.name", "bravo")
	}
}
