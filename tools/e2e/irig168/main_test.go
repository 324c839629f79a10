// Package irig168_test drives fieldctl against real nodes.
package irig168_test

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const secret = "hunter2"

const serverTables = `[irig168]
listen = "ADDR"
timers = { t2 = "50ms", t3 = "200ms", t4 = "1m" }
[[irig168.mission]]
id = "CHECKOUT"
source = "test-pattern"
period = "20ms"
[[irig168.mission]]
id = "SHOT"
source = "track"
file = "shot.csv"
origin = [33, -106, 1200]
[[irig168.mission]]
id = "LIVE"
source = "push"
many_tracks = true
origin = [33, -106, 1200]
[[irig168.mission]]
id = "LIVE"
source = "push"
type = "telemetry"
[[irig168.user]]
id = "b"
secret = "hunter2"
missions = "*"
`

// shot is saved as a spreadsheet in Germany saves it.
const shot = "\ufeffVersuch 7;;;\r\nLon;Lat;Height;Time\r\n-106;33;1200;0\r\n-106,001;33,002;1250,5;0,1\r\n-106,002;33,004;1300;0,2\r\n"

type server struct {
	*rig.Node
	t         *testing.T
	dir, addr string
}

func serve(t *testing.T, more string) *server {
	t.Parallel()
	s := &server{t: t, dir: rig.Dir(t), addr: fmt.Sprint("127.0.0.1:", rig.FreePort(t))}
	rig.WriteFile(t, s.dir, "shot.csv", shot)
	s.Node = rig.NewNode(t, s.dir, "a", strings.ReplaceAll(serverTables+more, "ADDR", s.addr)).Up()
	return s
}

// subscribe starts fieldctl with the secret in its environment.
func (s *server) subscribe(args string) *rig.Process {
	cmd := exec.Command(rig.Program("fieldctl"), strings.Fields("irig168 subscribe --user b --r1 30 "+s.addr+" "+args)...)
	cmd.Env, cmd.Dir = []string{"FIELDGATE_SECRET=" + secret}, s.dir
	return rig.Spawn(s.t, cmd)
}

func (s *server) status() irigsvc.Status {
	return rig.Call[irigsvc.Status](s.Node, "irig168.status", control.None{})
}

func want(t *testing.T, r rig.Result, status int, texts ...string) {
	t.Helper()
	all := r.Stdout + r.Stderr
	for _, text := range texts {
		if !strings.Contains(all, text) {
			t.Errorf("no %q in:\n%s", text, all)
		}
	}
	if r.Status != status || strings.Contains(all, secret) {
		t.Errorf("status %d, want %d and no secret:\n%s", r.Status, status, all)
	}
}

type event struct {
	Event, Reason string
	irigsvc.Record
	Statistics *irigsvc.Traffic
}

// events returns the lines of --json of one kind.
func events(t *testing.T, out, kind string) (list []event) {
	t.Helper()
	for line := range strings.Lines(out) {
		var e event
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		if e.Event == kind {
			list = append(list, e)
		}
	}
	return list
}
