package jdss

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

// otherSchema saves the built-in schema with one element more and one renamed, and returns its root file.
func otherSchema(t *testing.T) string {
	dir := rig.Dir(t)
	if err := os.CopyFS(dir, jdssexi.Files()); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, "envelope.xsd"))
	edit := strings.NewReplacer(`"CurrentSPN"`, `"Latest"`, `</xs:schema>`, `<xs:element name="Alarm"/></xs:schema>`)
	return rig.WriteFile(t, dir, "other.xsd", edit.Replace(string(text)))
}

func schemas(path string) string { return fmt.Sprintf("schemas = [%q]", path) }

func sendOverlay(n *rig.Node, name string) string {
	squad := traffic.NewSquad(name, 1, uint64(name[0]))
	return send(n, squad.Overlay(time.Now(), squad.NewOID(), 20))
}

func TestGatewaysOnEXIAndGZIPConvergeTogether(t *testing.T) {
	group := newGroup(t)
	var nodes []*rig.Node
	var ids []string
	// Each starts after the others have sent, so it gets their data by sync.
	for i, more := range []string{"", `encoding = "gzip"`, `exi_effort = "best"`, "exi_schema_aware = false"} {
		nodes = append(nodes, start(t, group, i+1, "payload_mtu = 300\n"+more))
		ids = append(ids, sendOverlay(nodes[i], fmt.Sprint(i)))
	}
	for i, n := range nodes {
		watch(t, n).await(append(ids[:i:i], ids[i+1:]...)...)
		n.AwaitCheck("jdss.sync", diag.Pass, "in sync")
		if got, want := strings.Count(n.Ctl("jdss", "picture"), "\n"), strings.Count(nodes[0].Ctl("jdss", "picture"), "\n"); got != want || got < 80 {
			t.Errorf("gateway %d shows %d objects, and the first %d", i+1, got, want)
		}
		s := status(n)
		for _, p := range s.Peers {
			if (p.Encoding == "gzip") != (p.Address.System == 2) || (p.Encoding == "exi") == (p.Address.System == 2) {
				t.Errorf("%v sends %s", p.Address, p.Encoding)
			}
		}
		if len(s.Peers) != 3 || len(s.Problems) > 0 {
			t.Errorf("gateway %d: %+v", i+1, s)
		}
	}
}

func TestDiagNamesASchemaMismatchAndItsAdviceCuresIt(t *testing.T) {
	group, schema := newGroup(t), otherSchema(t)
	fingerprint := strings.TrimSpace(rig.Fieldctl(t, "", "exi", "fingerprint", schema).Stdout)
	plain, other := start(t, group, 1, ""), start(t, group, 2, schemas(schema))
	id := sendOverlay(other, "a")
	plain.AwaitCheck("jdss.schema", diag.Fail, "from 528/2/0 on the 1.1 stack do not decode")
	other.AwaitCheck("jdss.schema", diag.Fail, fingerprint+" (from the config)")
	contains(t, rig.Fieldctl(t, "", plain.To("diag")...).Stdout, "likely schema mismatch", "the same XSD files in jdss.schemas")
	contains(t, other.Ctl("status"), fingerprint)
	if s := status(plain); s.Counters.MessagesDelivered > 0 || s.EXI[0].Fingerprint == fingerprint {
		t.Errorf("%+v", s)
	}

	plain.Stop()
	cured := start(t, group, 1, schemas(schema))
	watch(t, cured).await(id)
	other.AwaitCheck("jdss.schema", diag.Pass, fingerprint)
}

func TestConfigCheckListsWhatASchemaLacks(t *testing.T) {
	dir := rig.Dir(t)
	r := rig.Fieldctl(t, "", "config", "check", rig.WriteFile(t, dir, "a.toml", "[jdss]\n"+schemas(otherSchema(t))))
	if contains(t, r.Stderr, "a.toml:2: jdss.schemas lacks", ": HeartBeat/SyncSetInfo/CurrentSPN, FullSyncReply/SyncSetInfo/CurrentSPN\n"); r.Status != 0 {
		t.Errorf("%+v", r)
	}
	rig.WriteFile(t, dir, "bad.xsd", "<schema xmlns=\"http://www.w3.org/2001/XMLSchema\">\n<element name=\"a\" type=\"nothing\"/></schema>")
	r = rig.Fieldctl(t, "", "config", "check", rig.WriteFile(t, dir, "b.toml", "[jdss]\n"+schemas("bad.xsd")))
	if contains(t, r.Stderr, "b.toml:2: jdss.schemas cannot be loaded", "bad.xsd: line 2"); r.Status != 1 {
		t.Errorf("%+v", r)
	}
}

func TestDecodeTakesTheNetsSchema(t *testing.T) {
	var c capture
	schema := otherSchema(t)
	sender, receiver := overAir(t, schemas(schema), func(_ int, datagram []byte) bool { c.add(datagram); return true })
	id := sendOverlay(sender, "a")
	watch(t, receiver).await(id)
	pcap, _ := c.files()
	config := rig.WriteFile(t, rig.Dir(t), "a.toml", "[jdss]\n"+schemas(schema))
	for _, flag := range []string{"--schema=" + schema, "--config=" + config} {
		r := rig.Fieldctl(t, pcap, "decode", "--as", "nffi", "--json", flag, "-")
		if contains(t, r.Stdout, `"encoding":"exi"`, `"message_id":"`+id+`"`); r.Status != 0 {
			t.Errorf("%s: %s", flag, r.Stderr)
		}
	}
	if r := rig.Fieldctl(t, pcap, "decode", "--as", "nffi", "-"); r.Status != 1 || r.Stdout != "" || !strings.Contains(r.Stderr, "name its XSD files with --schema") {
		t.Errorf("%+v", r)
	}
}
