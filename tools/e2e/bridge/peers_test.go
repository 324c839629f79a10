package bridge

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// readEvents has node-cot check each event against its own schema, and say what it understood.
const readEvents = `
import { readFileSync } from "node:fs";
import { CoTParser } from "@tak-ps/node-cot";
const results = [];
for (const xml of JSON.parse(readFileSync(0, "utf8"))) {
	const cot = await CoTParser.from_xml(xml);
	const { id, properties: p, geometry } = await CoTParser.to_geojson(cot);
	results.push({ id, type: p.type, callsign: p.callsign, remarks: p.remarks, speed: p.speed,
		sender: p.chat?.senderCallsign, isChat: cot.is_chat(), coordinates: geometry.coordinates });
}
console.log(JSON.stringify(results));
`

func readByNodeCoT(t *testing.T, events []event) {
	modules := os.Getenv("FIELDGATE_NODE_MODULES")
	if _, err := os.Stat(filepath.Join(modules, "@tak-ps", "node-cot")); modules == "" || err != nil {
		missing(t, "@tak-ps/node-cot under FIELDGATE_NODE_MODULES")
	}
	var documents []string
	for _, e := range events {
		documents = append(documents, e.xml)
	}
	node := exec.Command(tool(t, "node"), "--input-type=module", "--eval", readEvents)
	node.Dir, node.Stdin, node.Stderr = filepath.Dir(filepath.Clean(modules)), strings.NewReader(string(control.JSON(documents))), t.Output()
	out, err := node.Output()
	var results []struct {
		ID, Type, Callsign, Remarks, Sender string
		IsChat                              bool
		Speed                               float64
		Coordinates                         [3]float64
	}
	if err != nil || json.Unmarshal(out, &results) != nil || len(results) != len(events) {
		t.Fatalf("%v: %s", err, out)
	}
	for i, got := range results {
		e := events[i]
		same := got.ID == e.UID && got.Type == e.Type
		switch {
		case e.Type == cot.TypeChat:
			same = same && got.IsChat && got.Remarks == e.Remarks && got.Sender == e.Chat.Sender
		case cot.IsAtom(e.Type):
			same = same && got.Callsign == e.Callsign && got.Coordinates == [3]float64{e.Lon, e.Lat, e.HAE} && math.Abs(got.Speed-e.Speed) < 1e-9
		}
		if !same {
			t.Errorf("node-cot read %+v from %s", got, e.xml)
		}
	}
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestCoTSamplesReachJDSS(t *testing.T) {
	t.Parallel()
	dir, net, m := rig.Conformance(t, "cot"), newRadioNet(t), newMesh(t)
	heard, gateway := watch(t, net.start(t, 2, "")), net.start(t, 1, m.config())
	m.write(readFile(t, filepath.Join(dir, "sa-mesh.bin")), false)
	p := heard.position(t, heard.named(t, "Eliopoli HQ").OID)
	near(t, "latitude", p.Lat, 43.979573, 0)
	near(t, "longitude", p.Lon, -66.077377, 0)

	chats, _ := filepath.Glob(filepath.Join(dir, "chat", "*.xml"))
	for _, path := range chats {
		m.write(readFile(t, path), true)
	}
	// Four are for everyone. The other three are for phones and a room that are not in the coalition.
	counted(t, gateway, "tak_to_jdss", "not_addressed", 3)
	rig.Eventually(t, "four chats", func() bool { return len(heard.all(func(l letter) bool { return l.Kind == jdssdm.GenInfo })) == 4 })
	hello := heard.await(t, "the one with a text", func(l letter) bool { return l.Body == "Hello" })
	if sender := heard.named(t, "Alpha"); sender.OID != hello.Originator {
		t.Errorf("Alpha is %s, and the message is from %s", sender.OID, hello.Originator)
	}
	for _, name := range []string{"ALPHA", "BRAVO", "CHARLIE"} {
		heard.named(t, name)
	}
	heard.validate(t)
}

func TestJDSSDMSamplesReachThePhones(t *testing.T) {
	t.Parallel()
	dir, net, m := rig.Conformance(t, "jdssdm/samples"), newRadioNet(t), newMesh(t)
	peer, gateway := net.start(t, 2, ""), net.start(t, 1, m.config())
	for _, name := range []string{"IdentificationMessage-DM-NORMAL", "PresenceMessage-DM-NORMAL", "GenInfo-Free_Text_Report-DM-NORMAL", "GenInfo-Chat-DM-NORMAL", "DM-Casevac-NORMAL"} {
		rig.Call[control.None](peer, "jdss.send", jdss.SendParams{XML: readFile(t, filepath.Join(dir, name+".xml"))})
	}
	// The node's own application is on the map too.
	rig.Call[control.None](gateway, "jdss.send", jdss.SendParams{XML: readFile(t, filepath.Join(dir, "Presencejdssdm.xml"))})

	m.await(t, "the text", isText("Free Text Message"))
	counted(t, gateway, "jdss_to_tak", "not_addressed", 1)
	counted(t, gateway, "jdss_to_tak", "not_mapped", 1)
	objects := rig.Call[jdss.Picture](gateway, "jdss.picture", control.None{}).Objects
	objects = slices.DeleteFunc(objects, func(o jdss.Object) bool { return o.Type != jdssdm.Presence })
	if len(objects) < 20 {
		t.Fatalf("only %d positions are in the picture", len(objects))
	}
	for _, o := range objects {
		m.await(t, o.OID+" is on the map", func(e event) bool {
			return e.UID == o.OID && e.Lat == *o.Latitude && e.Lon == *o.Longitude && (o.Name == "" || e.Callsign == o.Name)
		})
	}
	m.validate(t)
}
