// Package diag tests the diagnostic bundle and the capture. Each check is tested beside its service.
package diag

import (
	"archive/zip"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/tools/internal/fullnode"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

func TestMain(m *testing.M) { rig.Main(m) }

func unzip(t *testing.T, path string) map[string]string {
	archive, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	files := map[string]string{}
	for _, f := range archive.File {
		r, _ := f.Open()
		text, _ := io.ReadAll(r)
		files[f.Name] = string(text)
	}
	return files
}

func TestTheBundleHasTheEvidenceAndNoSecretOrContent(t *testing.T) {
	const content = "CONTENT"
	plan := fullnode.OnLoopback(t)
	nodes := plan.Nodes(t, "1s")
	n, squad := nodes[0].Up(), traffic.NewSquad(content, 1, 1)
	for _, xml := range [][]byte{squad.Identification(time.Now()), squad.Chat(time.Now(), content)} {
		rig.Fieldctl(t, string(xml), n.To("jdss", "send")...)
	}
	nodes[1].Up()
	n.AwaitCheck("jdss.heard", diag.Pass, "")
	rig.Eventually(t, "a fix", func() bool { return strings.Contains(n.Ctl("status", "--json"), `"latitude":`+fullnode.Latitude) })

	// A bad message, which the log quotes.
	conn, err := net.DialUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}, &net.UDPAddr{IP: net.IPv4(239, 46, 77, 1), Port: int(plan.Ports[0])})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	bad := `<JDSSIEMProtocolMessage xmlns="urn:int:nato:standard:LCG1:JDSSIEM:1.1"><SourceGateway><SessionID>` + content + `</SessionID>`
	conn.Write(append([]byte{0x83, 255, 255, 255, 15: byte(len(bad))}, bad...))
	rig.Eventually(t, "the log quotes it", func() bool { return strings.Contains(n.Ctl("logs"), content) })

	path := filepath.Join(t.TempDir(), "b.zip")
	rig.Fieldctl(t, "", n.To("diag", "--bundle", path)...)
	files := unzip(t, path)
	for name, want := range map[string]string{
		"bundle.json": `"crash.json": "`, "config.toml": "[irig168]", "diag.json": "radio.carrier", "logs.jsonl": "bad_envelope", "status.json": "datagrams_sent",
	} {
		if !strings.Contains(files[name], want) {
			t.Errorf("%s lacks %q:\n%s", name, want, files[name])
		}
	}
	for name, text := range files {
		for _, private := range []string{fullnode.Secret, content, `"latitude"`} {
			if strings.Contains(text, private) {
				t.Errorf("%s has %q", name, private)
			}
		}
	}
}

func TestANodeThatCannotBeReachedIsTheFirstFault(t *testing.T) {
	n := rig.NewNode(t, rig.Dir(t), "off", "")
	n.AwaitCheck("control.link", diag.Fail, "no node answers at "+n.Socket)
}

func TestAnAbsentRadioIsAFaultOnlyWhereOneIsNeeded(t *testing.T) {
	n := rig.NewNode(t, rig.Dir(t), "dish", "[mib]\ninterface = \"lo\"\nantenna = 7\n")
	// The node must not find a radio that this machine has.
	n.Wrap = append(n.Isolate(1500).Wrap, "unshare", "-m", "sh", "-ec", `mount -t tmpfs none /sys/bus; exec "$@"`, "sh")
	n.Up().AwaitCheck("radio.present", diag.Pass, "asks for none")
	if out := n.Ctl("config", "set", "mib.interface", "radio"); !strings.Contains(out, "restarted: mib") {
		t.Errorf("the radio restarted: %s", out)
	}
	n.AwaitCheck("radio.present", diag.Fail, "USB")
	n.Ctl("config", "set", "mib.interface", "lo", "jdss.system", "1")
	n.AwaitCheck("radio.present", diag.Fail, "USB")
}

func TestTheSystemsGatewayIsFoundWithNoFlag(t *testing.T) {
	n := rig.NewNode(t, rig.Dir(t), "unit", "[radio]\ninterface = \"lo\"\n").Isolate(1500).Up()
	const script = `mount -t tmpfs none /sys/class; mount -t tmpfs none /var/lib; mkdir /var/lib/fieldgate
		ln -s "$1" /var/lib/fieldgate/control.sock; exec "$2" config get node.name`
	cmd := exec.Command("unshare", "-rm", "sh", "-ec", script, "sh", n.Socket, rig.Program("fieldctl"))
	cmd.Env = []string{"HOME=" + t.TempDir(), "PATH=" + os.Getenv("PATH")}
	if r := rig.Spawn(t, cmd).Wait(); !strings.Contains(r.Stdout, "unit") {
		t.Errorf("%+v", r)
	}
}

func TestACaptureOfOnePortDecodes(t *testing.T) {
	plan := fullnode.OnLoopback(t)
	n := plan.Nodes(t, "50ms")[0].Isolate(1500)
	path := filepath.Join(t.TempDir(), "c.pcapng")
	n.Up().Ctl("capture", "--port", fmt.Sprint(plan.Ports[1]), "-n", "6", "-o", path)
	r := rig.Fieldctl(t, "", "decode", "--as", "mib", "--json", path)
	lines := map[string]bool{}
	for line := range strings.Lines(r.Stdout) {
		lines[line] = true
	}
	if r.Status != 0 || len(lines) != 6 {
		t.Errorf("want 6 different records, and nothing else: %+v", r)
	}

	piped := n.Ctl("capture", "--port", fmt.Sprint(plan.Ports[1]), "-n", "1", "--snap", "50")
	if r := rig.Fieldctl(t, piped, "decode", "--as", "mib", "-"); !strings.Contains(r.Stderr, "only 16 of the datagram's") {
		t.Errorf("with --snap: %+v", r)
	}
	before, _ := os.ReadFile(path)
	r = rig.Fieldctl(t, "", n.To("capture", "-i", "none0", "-o", path)...)
	if after, _ := os.ReadFile(path); r.Status != 1 || !strings.Contains(r.Stderr, `no interface "none0"`) || len(after) != len(before) {
		t.Errorf("on a missing interface: %+v", r)
	}
}
