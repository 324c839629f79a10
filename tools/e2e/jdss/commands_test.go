package jdss

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in\n%s", part, text)
		}
	}
}

func TestSendGoesOnPastABadFileAndThePictureShowsTheRest(t *testing.T) {
	n := start(t, newGroup(t), 1, "")
	clean, _ := os.ReadFile(example)
	latin := strings.NewReplacer("UTF-8", "ISO-8859-1", "bridge", "caf\xe9&#x9b;").Replace(string(clean))
	bad := rig.WriteFile(t, t.TempDir(), "bad.xml", strings.Replace(string(clean), "</Id>", "", 1))
	r := rig.Fieldctl(t, latin, n.To("jdss", "send", bad, "-")...)
	if r.Status != 1 {
		t.Errorf("status %d", r.Status)
	}
	contains(t, r.Stderr, "bad.xml: refused: line 23")
	contains(t, r.Stdout, "accepted ContactSightingMsg")
	contains(t, n.Ctl("jdss", "picture"), `Truck at the café\u009b`, "52.112500 5.318200", "own")
	contains(t, n.Ctl("jdss", "picture", "--geojson"), `"FeatureCollection"`, `{"type":"Point","coordinates":[5.3182,52.1125]}`)
}

func TestBadInputIsCountedAndLoggedOnce(t *testing.T) {
	group := newGroup(t)
	n := start(t, group, 1, "")
	for range 20 {
		inject(t, group, 0, []byte("<unclosed>"))
	}
	rig.Eventually(t, "all are counted", func() bool { return status(n).Problems["bad_envelope"] == 20 })
	if log := n.Ctl("logs"); strings.Count(log, "reason=bad_envelope") > 2 || !strings.Contains(log, "root element") {
		t.Errorf("the log is\n%s", log)
	}
}

func TestWithNoConfigItIsAGatewayOnLoopback(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", rig.Dir(t))
	p := rig.Spawn(t, exec.Command(rig.Program("fieldgate"), "run"))
	rig.Eventually(t, "the radio is up", func() bool {
		var s struct {
			Radio struct{ State, Interface string }
			JDSS  struct{ Running bool }
		}
		json.Unmarshal([]byte(rig.Fieldctl(t, "", "status", "--json").Stdout), &s)
		return s.Radio.State == "up" && s.Radio.Interface == "lo" && s.JDSS.Running
	})
	if r := p.Interrupt(); r.Status != 0 || !strings.Contains(r.Stderr, "msg=stopped") {
		t.Errorf("%+v", r)
	}
}

func TestWrongUsageIsStatus2(t *testing.T) {
	for _, args := range [][]string{{"nonsense"}, {"--to", "tcp:x", "status"}, {"decode", "--as", "nfi", example}, {"sim", "--loss", "30"}, {"sim", "--profile", "hf"}} {
		if r := rig.Fieldctl(t, "", args...); r.Status != 2 || r.Stdout != "" {
			t.Errorf("%q: %+v", args, r)
		}
	}
}

func TestSimAnswersAPlanner(t *testing.T) {
	contains(t, rig.Fieldctl(t, "", "sim", "--gateways", "6", "--rate", "9.6k", "--duration", "2m").Stdout, "6 gateways on 9600 b/s", "The net fits")
}

func TestDecodeJoinsAndInflatesSegments(t *testing.T) {
	var c capture
	sender, receiver := overAir(t, "payload_mtu = 200", func(from int, datagram []byte) bool { c.add(datagram); return true })
	squad := traffic.NewSquad("a", 1, 1)
	id := send(sender, squad.Overlay(time.Now(), squad.NewOID(), 20))
	watch(t, receiver).await(id)
	whole, first := c.files()
	r := rig.Fieldctl(t, whole, "decode", "--as", "nffi", "--json", "-")
	if contains(t, r.Stdout, `"kind":"HeartBeat"`, `"payloads":[{"type":"OverlayMsg","message_id":"`+id+`"}]`); r.Status != 0 {
		t.Errorf("%+v", r)
	}
	contains(t, rig.Fieldctl(t, first, "decode", "--as", "nffi", "-").Stdout, "HeartBeat from 528/1/0", "<JDSSIEMProtocolMessage")
}

func TestTheDemoEndsInAgreement(t *testing.T) {
	p := rig.Background(t, "demo")
	p.Await("sim --gateways")
	r := p.Interrupt()
	if contains(t, r.Stdout, "the three pictures agree", "jdss picture"); r.Status != 0 {
		t.Errorf("%+v", r)
	}
	if r := rig.Fieldctl(t, "", "demo", "--for", "1ms"); r.Status != 1 {
		t.Errorf("with no time to agree: %+v", r)
	}
}
