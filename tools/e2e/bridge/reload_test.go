package bridge

import (
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

func TestBridgesChangeWhileTheServicesRun(t *testing.T) {
	t.Parallel()
	net, m := newRadioNet(t), newMesh(t)
	tables, readings := antenna(t)
	peer, gateway := net.start(t, 2, ""), net.start(t, 1, tables+recorder(t, nowhere(t))+"[bridge.health_to_mib]\nperiod = \"100ms\"\n")
	heard, received, session := watch(t, peer), watch(t, gateway), status(gateway).JDSS.Session
	scout := ownforce.Message{Kind: jdssdm.Identification, ID: "1", Time: time.Now(), Originator: "scout", Entities: []ownforce.Entity{
		{Identity: ownforce.Identity{OID: "scout", Name: "Scout"}, Position: new(ownforce.At(time.Now(), 52.1, 5.1))},
	}}
	send(t, peer, scout)
	received.named(t, "Scout")

	gateway.Ctl("config", "set", "tak.interface", "lo", "tak.group", m.groups[0].String(), "tak.chat_group", m.groups[1].String(), "bridge.health_to_mib.device", "8")
	m.send(phone("ANDROID-1", "Zoe", 52, 5))
	zoe := heard.named(t, "Zoe")
	scout.Kind, scout.ID = jdssdm.Presence, "2"
	send(t, peer, scout)
	m.marker("Scout") // by a name from before the bridge
	readings.await(t, "the health device under its new ID", func(r reading) bool { return r.device == 8 })
	if written := gateway.Ctl("tmns", "mdl"); !strings.Contains(written, "0x00080001") || strings.Contains(written, "0x00FF0001") {
		t.Errorf("the MDL is not that of device 8:\n%.2000s", written)
	}

	gateway.Ctl("config", "unset", "tak")
	heard.entity(t, jdssdm.Identification, func(e ownforce.Entity) bool { return e.OID == zoe.OID && e.Deleted })
	if now := status(gateway).JDSS.Session; now != session {
		t.Errorf("JDSS went from session %d to %d", session, now)
	}
}
