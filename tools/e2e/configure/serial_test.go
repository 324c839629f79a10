//go:build linux

package configure

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestCommandsWorkOverANoisyLine(t *testing.T) {
	t.Parallel()
	n, c := wired(t, "alpha", "")
	c.noise.Store(1500)
	ctl := func(args ...string) string { t.Helper(); return succeeds(t, rig.Fieldctl(t, "", c.to(args...)...)) }
	ctl("config", "apply", laptop(t, ctl("config", "show"), track(400, 1)))
	ctl("config", "set", "jdss.system", "7", "--confirm-within", "1h")
	ctl("config", "confirm")
	if got := ctl("config", "get", "jdss.system"); got != "7\n" || read(t, filepath.Dir(n.Config)+"/tracks/shot.csv") != track(400, 1) {
		t.Errorf("got %q, or another track", got)
	}
	contains(t, ctl("wipe", "--yes"), "is wiped")
	contains(t, ctl("config", "show"), c.nodePort)
}

func TestAnUploadOutlastsAPulledCableAndARestart(t *testing.T) {
	t.Parallel()
	n, c := wired(t, "alpha", "")
	want := track(20_000, 1)
	c.pullAt.Store(300_000)
	apply := rig.Background(t, c.to("config", "apply", laptop(t, n.Ctl("config", "show"), want))...)
	rig.Eventually(t, "the cable is pulled", c.pulled)
	n.Kill()
	n.Up()
	c.pullAt.Store(0)
	r := apply.Wait()
	succeeds(t, r)
	contains(t, r.Stderr, "waiting for the node", "resuming at")
	if read(t, filepath.Dir(n.Config)+"/tracks/shot.csv") != want {
		t.Error("the track differs")
	}
}

func TestAChangeToTheConsoleIsAnsweredOnTheOldPort(t *testing.T) {
	t.Parallel()
	n, first := wired(t, "alpha", "")
	second := newCable(t)
	fails(t, rig.Fieldctl(t, "", first.to("config", "set", "console.port", t.TempDir()+"/none")...), "console.port", "no such file")
	contains(t, succeeds(t, rig.Fieldctl(t, "", first.to("config", "set", "console.port", second.nodePort)...)), "restarted: console")
	contains(t, succeeds(t, rig.Fieldctl(t, "", second.to("config", "unset", "irig168")...)), "stopped: irig168")
	rig.Fieldctl(t, "", second.to("config", "unset", "console")...) // which may cut off its own answer
	change(t, n, "set", "node.name", "bravo")
	if strings.Contains(read(t, n.Config), "console") {
		t.Error("the console is still configured")
	}
}

func TestAPasswordLocksFramesAndThePrompt(t *testing.T) {
	t.Parallel()
	n, c := wired(t, "alpha", "")
	with := func(password string, args ...string) rig.Result {
		return fieldctlIn(t, "", []string{"FIELDGATE_PASSWORD=" + password}, c.to(args...)...)
	}
	succeeds(t, rig.Fieldctl(t, "open ~sésame\n", c.to("config", "password")...))
	if text := read(t, n.Config); strings.Contains(text, "sésame") || strings.Contains(n.Ctl("config", "show"), "pbkdf2") {
		t.Fatal(text)
	}
	fails(t, with("", "status"), "is locked", "FIELDGATE_PASSWORD")
	fails(t, with("guess", "wipe", "--yes"), "wrong password: the next try waits 1s")
	n.Kill()
	contains(t, n.Up().Ctl("status", "--json"), `"locked":true,"wrong_tries":1`)

	m := c.terminal(t)
	m.say("config\r", "Password: ")
	if got := m.say("guess\r", "Password: "); !strings.Contains(got, "the next try waits 2s") || strings.Contains(got, "guess") {
		t.Errorf("got %q", got)
	}
	contains(t, m.say("open ~sésame\r", "fieldgate> "), "[jdss]")
	m.say("exit\r", "Session ended")
	m.say("\r", "Password: ")
	m.port.Close()

	succeeds(t, with("open ~sésame", "config", "password", "--off"))
	succeeds(t, with("", "status"))
}

func TestAPersonGetsAPrompt(t *testing.T) {
	t.Parallel()
	n, c := wired(t, "alpha", "")
	m := c.terminal(t)
	contains(t, m.say("AT+GCAP\r\r", "fieldgate> "), "on alpha")
	for _, step := range [][2]string{
		{"help\r\n", "config set KEY VALUE"},
		{"STATUS\n", "services.jdss.state:"},
		{"status console\r", c.nodePort},
		{"diag\r", "PASS  config.state"},
		{"logz\x7fs\x1b[A 100\r", "started"},
		{"config\r", `secret = "********"`},
		{"config set jdss.system 300\r", "is not a whole number"},
		{"rubbish\x15config set jdss.system 12\r", "changed: jdss.system"},
		{`config try node.name="a\u001b[2Jb"` + "\r", "on trial"},
		{"config get node.name\r", `a\x1b[2Jb`},
		{"config rollback\r", "changed: node.name"},
		{"stats\r", `the nearest is "status"`},
		{"config set node.name " + strings.Repeat("x", 1100) + "\r", "at most 1024 bytes"},
	} {
		contains(t, m.say(step[0], "fieldgate> "), step[1])
	}
	wantValue(t, n, "jdss.system", "12")
	m.port.Close()
	succeeds(t, rig.Fieldctl(t, "", c.to("status")...)) // with the prompt still open
}

func TestPortsListsBoardsAndOneNeedsNoName(t *testing.T) {
	t.Parallel()
	_, alpha := wired(t, "alpha", "")
	_, bravo := wired(t, "bravo", `password = "hush"`)
	state := rig.Dir(t)
	with := func(ports string, args ...string) rig.Result {
		return fieldctlIn(t, "", []string{"FIELDGATE_PORTS=" + ports, "STATE_DIRECTORY=" + state, "FIELDGATE_TO="}, args...)
	}
	gone := filepath.Join(state, "unplugged")
	both := alpha.laptopPort + "," + bravo.laptopPort
	contains(t, succeeds(t, with(both+","+gone, "ports")), "serial:"+alpha.laptopPort, "alpha", "bravo", "locked", "no such file")
	for _, ports := range []string{alpha.laptopPort, gone + "," + alpha.laptopPort} {
		if got := succeeds(t, with(ports, "config", "get", "node.name")); got != "alpha\n" {
			t.Errorf("got %q", got)
		}
	}
	if r := with(both, "wipe", "--yes"); r.Status != 2 || !strings.Contains(r.Stderr, bravo.laptopPort) {
		t.Errorf("with two boards: %+v", r)
	}
	fails(t, with("", "status"), "attach a board")
	if left, _ := os.ReadDir(state); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
