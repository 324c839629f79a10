//go:build linux

package mib

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestAChangingSensorFileReachesListen(t *testing.T) {
	for name, address := range map[string]string{"multicast": "239.192.46.1", "broadcast": "127.255.255.255", "unicast": "127.0.0.1"} {
		t.Run(name, func(t *testing.T) {
			a := newAntenna(t, address).start(frontEnd)
			listen := rig.Background(t, a.hearing("listen", "--json")...)
			listen.Await(`{"id":1,"status":0,"values":[21.5],"name":"lna_temp","unit":"degC"}`)
			a.put("temp", "61250\n")
			listen.Await(`{"id":1,"status":2,"values":[61.25],`)
			os.Remove(filepath.Join(a.dir, "temp"))
			listen.Await(`{"id":1,"status":4,"values":["NaN"],`)
			if r := listen.Interrupt(); r.Status != 0 {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestTableCSVAndFilters(t *testing.T) {
	a := started(t, frontEnd)
	a.Ctl("mib", "push", "front_end", "note", "=cmd()\x1b[2J")
	table := rig.Background(t, a.hearing("listen", "--refresh", "50ms")...)
	table.Await("lna_temp")
	table.Await(`=cmd()\x1b[2J`)
	if shown := table.Interrupt().Stdout; strings.Contains(shown, "\x1b") || strings.Contains(shown, "phase") {
		t.Errorf("the table shows a control character or an observing record:\n%s", shown)
	}
	rig.Background(t, a.hearing("listen", "--csv")...).Await(`,3,note,'=cmd()\x1b[2J,`)

	observed := records(t, succeed(t, a.hearing("listen", "--json", "--count", "3", "--attention", "observing", "--antenna", "6,7", "--device", "3")...))
	if len(observed) != 3 || observed[0].Attention != 2 || !strings.HasSuffix(observed[0].Time, "00000Z") {
		t.Errorf("%+v", observed)
	}
	if other := succeed(t, a.hearing("listen", "--json", "--for", "300ms", "--device", "4")...); other != "" {
		t.Errorf("device 4: %s", other)
	}
	fail(t, 2, "--attention", a.hearing("listen", "--attention", "me")...)
}

func TestASensorThatHangsHoldsUpNeitherOthersNorShutdown(t *testing.T) {
	a := newAntenna(t, "239.192.46.1")
	pipe := filepath.Join(a.dir, "pwm")
	os.Remove(pipe)
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	a.start(frontEnd)
	rig.Background(t, a.hearing("listen", "--json", "--passive")...).Await(`{"id":1,"status":0,"values":[21.5]},{"id":2,"status":72,"values":["NaN"]}`)
	contains(t, a.Ctl("mib", "points"), "heater NaN % - slow+empty")
	if err := a.Stop(); err != nil {
		t.Error(err)
	}
}

func TestNamesFollowANewRevision(t *testing.T) {
	a := started(t, frontEnd)
	listen := rig.Background(t, a.hearing("listen", "--csv")...)
	listen.Await(",lna_temp,21.5,degC,")
	a.Kill()
	if err := a.Configure(a.tables(strings.Replace(frontEnd, `"degC"`, `"K", offset = 273`, 1))); err != nil {
		t.Fatal(err)
	}
	a.Up()
	listen.Await(",lna_temp,294.5,K,")
	if strings.Contains(listen.Stdout.String(), "294.5,degC") {
		t.Error("a new value was given the old unit")
	}
}

func TestPrometheus(t *testing.T) {
	a := started(t, frontEnd)
	listen := rig.Background(t, a.hearing("listen", "--prometheus", "127.0.0.1:0")...)
	listen.Await("/metrics\n")
	_, url, _ := strings.Cut(listen.Stderr.String(), "metrics at ")
	rig.Eventually(t, "the reading", func() bool {
		reply, err := http.Get(strings.Fields(url)[0])
		if err != nil {
			t.Fatal(err)
		}
		defer reply.Body.Close()
		body, _ := io.ReadAll(reply.Body)
		return strings.Contains(string(body), `mib_point_value{antenna="7",device="3",device_name="front_end",element="",name="lna_temp",point="1",unit="degC"} 21.5`)
	})
}

func TestDemoShowsThisMachine(t *testing.T) {
	demo := rig.Background(t, "demo", "--role", "antenna")
	demo.Await("memory_available")
	if r := demo.Interrupt(); r.Status != 0 {
		t.Errorf("%+v", r)
	}
}

func TestListenFollowsALocalNodeAndTakesDeviceNames(t *testing.T) {
	a := started(t, frontEnd+"[[mib.device]]\nid = 4\nname = 'pointing'\npoint = [{ id = 1, name = 'offsets', count = 3, period = '100ms' }]")
	a.Ctl("mib", "push", "pointing", "offsets", "-1", "2", "-3e-1")
	lines := a.Ctl("mib", "listen", "--json", "--count", "5", "--device", "pointing")
	if strings.Count(lines, `"values":[[-1,2,-0.3]]`) != 5 {
		t.Errorf("heard:\n%s", lines)
	}
	fail(t, 2, "learns no names", a.hearing("listen", "--passive", "--device", "pointing")...)
	fail(t, 2, "0 to 65535", a.hearing("listen", "--device", "65536")...)
}

func TestATableThatCannotBeWrittenIsAFailure(t *testing.T) {
	a := started(t, frontEnd)
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	var log strings.Builder
	listen := exec.Command(rig.Program("fieldctl"), a.hearing("listen", "--refresh", "50ms", "--for", "1m")...)
	listen.Stdout, listen.Stderr = full, &log
	if err := listen.Run(); err == nil || !strings.Contains(log.String(), "no space left") {
		t.Errorf("%v: %s", err, &log)
	}
}
