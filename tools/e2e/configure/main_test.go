//go:build linux

// Package configure tests fieldctl's config, ports and wipe commands against real processes, over
// the Unix socket and over pseudo-terminals.
package configure

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// tables is a node with two services, a comment and a secret, all on loopback.
func tables(t *testing.T) string {
	return fmt.Sprintf(`[radio]
interface = "lo"

[jdss] # the soldiers' net
group = "239.46.77.9:%d"
system = 1 # ours

[irig168]
listen = "127.0.0.1:0"
[[irig168.mission]]
id = "CHECKOUT"
source = "test-pattern"
[[irig168.user]]
id = "range-b"
secret = "hush-b"
missions = ["CHECKOUT"]
`, rig.FreePort(t))
}

func start(t *testing.T) *rig.Node {
	t.Parallel()
	return rig.Start(t, "alpha", tables(t))
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Fatalf("no %q in:\n%s", want, text)
		}
	}
}

// fails requires status 1 and an error that has each of the texts.
func fails(t *testing.T, r rig.Result, wanted ...string) {
	t.Helper()
	if r.Status != 1 {
		t.Fatalf("status %d\n%s%s", r.Status, r.Stdout, r.Stderr)
	}
	contains(t, r.Stderr, wanted...)
}

func succeeds(t *testing.T, r rig.Result) string {
	t.Helper()
	if r.Status != 0 {
		t.Fatalf("status %d\n%s%s", r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}

func try(t *testing.T, n *rig.Node, args ...string) rig.Result {
	t.Helper()
	return rig.Fieldctl(t, "", n.To(args...)...)
}

// fieldctlIn runs fieldctl in a folder, with variables added.
func fieldctlIn(t *testing.T, dir string, env []string, args ...string) rig.Result {
	t.Helper()
	cmd := exec.Command(rig.Program("fieldctl"), args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	return rig.Spawn(t, cmd).Wait()
}

func change(t *testing.T, n *rig.Node, args ...string) (o configure.Outcome) {
	t.Helper()
	if err := json.Unmarshal([]byte(n.Ctl(append([]string{"--json", "config"}, args...)...)), &o); err != nil {
		t.Fatal(err)
	}
	return o
}

func get(n *rig.Node, key string) string {
	return rig.Call[configure.Value](n, "config.get", configure.GetParams{Key: key}).Value
}

func wantValue(t *testing.T, n *rig.Node, key, want string) {
	t.Helper()
	if got := get(n, key); got != want {
		t.Fatalf("%s is %q, want %q", key, got, want)
	}
}

func standing(n *rig.Node) configure.Status {
	return rig.Call[struct{ Config configure.Status }](n, "status", control.None{}).Config
}

// withTrack is a mission that refers to a file.
const withTrack = `
[[irig168.mission]]
id = "SHOT"
source = "track"
file = "tracks/shot.csv"
origin = [32.94, -106.42, 1200]
`

// track returns a track file of that many rows, which compresses poorly.
func track(rows int, mark uint32) string {
	var b strings.Builder
	b.WriteString("time,latitude,longitude,height\n")
	for i := range uint32(rows) {
		noise := (i + mark) * 2654435761
		fmt.Fprintf(&b, "%d,32.%010d,-106.%010d,%d\n", i, noise, noise*noise, mark)
	}
	return b.String()
}

// laptop returns a config file, in a folder of its own, that adds a track to the node's.
func laptop(t *testing.T, shown, trackFile string) string {
	dir := t.TempDir()
	os.Mkdir(dir+"/tracks", 0o700)
	rig.WriteFile(t, dir, "tracks/shot.csv", trackFile)
	if !strings.Contains(shown, withTrack) {
		shown += withTrack
	}
	return rig.WriteFile(t, dir, "new.toml", shown)
}
