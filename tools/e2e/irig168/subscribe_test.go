package irig168_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

const pattern = "--mission CHECKOUT --type test-pattern"

func TestCtrlCTerminatesAndShowsBothSidesStatistics(t *testing.T) {
	s := serve(t, "")
	p := s.subscribe(pattern)
	p.Await("The quick brown fox jumped over the lazy dog's back.")
	want(t, p.Interrupt(), 0, "terminated by the client", "client received", "server sent", "lost 0")
	if st := s.status(); len(st.Sessions) != 0 || st.Ended[0].Peer == nil || st.Ended[0].Ending != "terminated by the client" {
		t.Errorf("%+v", st)
	}
	want(t, rig.Result{Stdout: s.Ctl("logs") + s.Ctl("status") + s.Ctl("irig168", "status")}, 0, "session ended", "CHECKOUT")
}

func TestAReplayArrivesAsJSONAndOnMaps(t *testing.T) {
	s := serve(t, "")
	r := s.subscribe("--mission SHOT --format 6dof-high --json --kml shot.kml --geojson shot.json").Wait()
	want(t, r, 0)
	data, end := events(t, r.Stdout, "data"), events(t, r.Stdout, "ended")[0]
	if f := data[1].Sample; len(data) != 3 || math.Abs(*f.Lat-33.002) > 1e-9 || math.Abs(*f.Height-1250.5) > 1e-3 {
		t.Error(r.Stdout)
	}
	if end.Reason != "mission complete" || end.Statistics.Peer.Sent.Total != end.Statistics.Received.Total {
		t.Errorf("%+v", end)
	}
	for _, name := range []string{"shot.kml", "shot.json"} {
		if b, _ := os.ReadFile(filepath.Join(s.dir, name)); !strings.Contains(string(b), "-106.001000000,33.002000000,1250.500") {
			t.Errorf("%s:\n%s", name, b)
		}
	}
}

func TestCSVOutputIsATrackFile(t *testing.T) {
	s := serve(t, "")
	r := s.subscribe("--mission SHOT --csv").Wait()
	want(t, r, 0, "server sent")
	again := rig.WriteFile(t, s.dir, "again.csv", r.Stdout)
	read := rig.Fieldctl(t, "", "irig168", "track", again, "--origin=33.002,-106.001,1000")
	want(t, read, 0, "250.500", "0.200")
}

func TestRejectsAreExplained(t *testing.T) {
	s := serve(t, "")
	want(t, s.subscribe("--mission NONE").Wait(), 1, "rejected: mission not available")
	want(t, s.subscribe("--mission CHECKOUT").Wait(), 1, "data type not available", "has type test-pattern")
	want(t, s.subscribe("--mission LIVE --json").Wait(), 1, `"ending":"rejected"`, "pick one with TrackID")
	wrong := rig.WriteFile(t, s.dir, "wrong", "other\n")
	want(t, s.subscribe(pattern+" --secret-file "+wrong).Wait(), 1, "rejected: user not authorized")
}

func TestSilenceIsReported(t *testing.T) {
	s := serve(t, "")
	p := s.subscribe(pattern + " --t4 300ms --give-up 0")
	p.Await("quick brown fox")
	s.Kill()
	p.Await("silence: nothing from the server")
	want(t, s.subscribe(pattern+" --t1 5ms").Wait(), 1, "server not responding after 31 tries", "refused")
}

func TestAHashedSecretFromAFileThatWindowsSaved(t *testing.T) {
	file := rig.WriteFile(t, rig.Dir(t), "secret.txt", "\xff\xfep\x00w\x00\r\x00\n\x00")
	hash := rig.Fieldctl(t, "pw", "irig168", "hash-secret", "--secret-file", "-").Stdout
	s := serve(t, "[[irig168.user]]\nid = 'c'\nmissions = 'CHECKOUT'\n"+hash)
	r := s.subscribe(pattern + " --user c -n 2 --secret-file " + file).Wait()
	if want(t, r, 0); strings.Count(r.Stdout, "fox") != 2 {
		t.Error(r.Stdout)
	}
}

func TestWrongUsage(t *testing.T) {
	s := serve(t, "")
	for args, text := range map[string]string{
		"--mission M --type radar":   "use one of test-pattern",
		"--mission M --format 9dof":  "3dof-low",
		`--mission 5'11"`:            "PVL cannot quote",
		"--mission M --csv --json":   "not both",
		"--mission M --param END=1":  "not a PVL name",
		pattern + " --kml track.kml": "need --type tspi",
	} {
		want(t, s.subscribe(args).Wait(), 2, text)
	}
}
