package bridge

import (
	"encoding/json"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

const (
	awkward = `Zoë <"1" & 'Åsa'> 李`
	words   = "Contact <north> & \"east\"\nl'été ]]>"

	firstID, secondID = "6f2b32b7-0000-4c8e-9609-000000000001", "6f2b32b7-0000-4c8e-9609-000000000002"
)

func isText(text string) func(event) bool { return func(e event) bool { return e.Remarks == text } }

func TestPhonesOfTwoNationsSeeEachOther(t *testing.T) {
	t.Parallel()
	net, here, there := newRadioNet(t), newMesh(t), newMesh(t)
	heard := watch(t, net.start(t, 3, ""))
	a := net.start(t, 1, here.config()+"ask_receipts = true\n")
	net.start(t, 2, there.config())

	zoe, bob := phone("ANDROID-1", awkward, 52.0907374, 5.1214201), phone("ANDROID-2", "Bob", -33.8567844, 151.2152967)
	here.send(zoe)
	there.sendProtobuf(bob)

	id := heard.named(t, awkward)
	p := heard.position(t, id.OID)
	near(t, "speed in km/h", p.Speed, 5.4, 0)
	near(t, "height above sea level", p.Height, zoe.HAE-43.4, 0.5) // EGM96 at Utrecht, by PROJ
	if !p.Time.Equal(zoe.Time) || id.Class != ownforce.Post || !id.Addressable {
		t.Errorf("got %+v at %v, sent at %v", id, p.Time, zoe.Time)
	}
	seen, bobSeen := there.marker(awkward), here.marker("Bob")
	near(t, "distance", metresApart(geo.Geodetic{Lat: seen.Lat, Lon: seen.Lon, Height: seen.HAE}, geo.Geodetic{Lat: zoe.Lat, Lon: zoe.Lon, Height: zoe.HAE}), 0, 0.1)
	near(t, "speed", seen.Speed, zoe.Speed, 0.02)
	near(t, "course", seen.Course, zoe.Course, 0)
	if seen.UID != id.OID || seen.Type != zoe.Type || !seen.Start.Equal(zoe.Time) || !seen.Stale.After(seen.Time) || seen.isChat {
		t.Errorf("got %s", seen.xml)
	}

	here.send(chat(cot.TypeChat, zoe, cot.AllChat, firstID, words))
	if got := there.await(t, "chat to all", isText(words)); got.Chat.Sender != awkward || got.Chat.RoomID != cot.AllChat || !got.isChat {
		t.Errorf("got %s", got.xml)
	}

	here.send(chat(cot.TypeChat, zoe, bobSeen.UID, secondID, "for Bob"))
	direct := there.await(t, "a direct message", isText("for Bob"))
	if direct.Chat.RoomID != bob.UID || direct.Link.UID != seen.UID {
		t.Errorf("got %s", direct.xml)
	}
	there.send(chat(cot.TypeDelivered, bob, seen.UID, direct.Chat.MessageID, ""))
	tick := here.await(t, "the receipt", func(e event) bool { return e.Type == cot.TypeDelivered })
	if tick.Chat.MessageID != secondID || tick.Chat.Sender != "Bob" || tick.Chat.RoomID != zoe.UID {
		t.Errorf("got %s", tick.xml)
	}
	heard.await(t, "the Receipt", func(m letter) bool { return m.Kind == jdssdm.Receipt && m.ReplyTo == secondID })

	var units bridge.Units
	if err := json.Unmarshal([]byte(a.Ctl("bridge", "units", "--json")), &units); err != nil || len(units.Units) != 2 ||
		units.Units[1].UID != zoe.UID || !strings.Contains(a.Ctl("bridge", "units"), "Zo%C3%AB") {
		t.Errorf("units: %+v, %v", units, err)
	}

	gone := stamped("any", cot.TypeDelete)
	gone.Link.UID = zoe.UID
	here.send(gone)
	there.deleted(seen.UID)
	bob.Time = time.Now()
	bob.Stale = bob.Time.Add(time.Second)
	there.send(bob)
	here.deleted(bobSeen.UID)

	heard.validate(t)
	here.validate(t)
	there.validate(t)
	t.Run("node-cot", func(t *testing.T) { readByNodeCoT(t, slices.Concat(here.all(nil), there.all(nil))) })
}

// The only test on the well-known groups, which others on this machine may be using too.
func TestOneLineOfConfigIsEnough(t *testing.T) {
	t.Parallel()
	net, m := newRadioNet(t), meshOn(t, netip.MustParseAddrPort("239.2.3.1:6969"), netip.MustParseAddrPort("224.10.10.1:17012"))
	net.interval = "30s"
	peer := net.start(t, 2, "")
	heard := watch(t, peer)
	net.start(t, 1, "[tak]\ninterface = \"lo\"\n")
	name := "unit " + time.Now().Format(time.RFC3339Nano)
	m.send(phone(name, name, 52, 5))
	heard.position(t, heard.named(t, name).OID)

	// What is said to all has no phone to confirm it, so the gateway does.
	send(t, peer, ownforce.Message{Kind: jdssdm.GenInfo, ID: name, Time: time.Now(), Originator: "hq", AskReceipt: true, Subject: "Orders", Body: name})
	m.await(t, "the orders", isText("Orders: "+name))
	heard.await(t, "the Receipt", func(m letter) bool { return m.ReplyTo == name && slices.Equal(m.Recipients, []string{"hq"}) })
	heard.validate(t)
}

func TestTwoGatewaysOnTheSameTwoNetworks(t *testing.T) {
	t.Parallel()
	net, m := newRadioNet(t), newMesh(t)
	far := net.start(t, 3, "")
	heard, twins := watch(t, far), []*rig.Node{net.start(t, 1, m.config()), net.start(t, 2, m.config())}
	zoe := phone("ANDROID-1", "Zoe", 52, 5)
	m.send(zoe)
	oid := heard.named(t, "Zoe").OID
	m.send(chat(cot.TypeChat, zoe, cot.AllChat, firstID, "from the phone"))

	scout := ownforce.Entity{Identity: ownforce.Identity{OID: "scout", Name: "Scout"}, Position: new(ownforce.At(time.Now(), 52.1, 5.1))}
	for _, kind := range []jdssdm.Kind{jdssdm.Identification, jdssdm.Presence, jdssdm.GenInfo} {
		send(t, far, ownforce.Message{Kind: kind, ID: string(kind), Time: time.Now(), Originator: "scout", Entities: []ownforce.Entity{scout}, Body: "from afar"})
	}
	m.marker("Scout")
	m.await(t, "chat", isText("from afar"))
	for _, n := range twins {
		counted(t, n, "tak_to_jdss", "looped", 1)
	}
	// One of the two leaves the phone's positions to the other.
	rig.Eventually(t, "one gateway stands by", func() bool {
		m.send(phone(zoe.UID, zoe.Callsign, 52, 5))
		return status(twins[0]).Bridge["tak_to_jdss"].Skipped["other_gateway"]+status(twins[1]).Bridge["tak_to_jdss"].Skipped["other_gateway"] > 0
	})
	// Anything that was going round would have come by the time that this has.
	m.send(chat(cot.TypeChat, zoe, cot.AllChat, secondID, "last"))
	heard.await(t, "the last chat", func(m letter) bool { return m.Body == "last" })

	for _, e := range m.all(func(e event) bool { return e.UID == oid || e.Link.UID == oid }) {
		t.Errorf("the phone got its own report back: %s", e.xml)
	}
	if n := len(m.all(isText("from afar"))); n > len(twins) {
		t.Errorf("the chat was on the mesh %d times", n)
	}
	for _, l := range heard.all(nil) {
		if l.Body == "from afar" || slices.ContainsFunc(l.Entities, func(e ownforce.Entity) bool { return e.OID != oid }) {
			t.Errorf("came back to JDSS: %s", l.xml)
		}
	}
	if n := len(heard.all(func(l letter) bool { return l.Body == "from the phone" })); n < 1 || n > len(twins) {
		t.Errorf("the phone's chat was on the air %d times", n)
	}
}

func TestUnitsKeepTheirIDsAndLeaveWithTheBridge(t *testing.T) {
	t.Parallel()
	net, m := newRadioNet(t), newMesh(t)
	heard, gateway := watch(t, net.start(t, 2, "")), net.start(t, 1, m.config())
	m.send(phone("ANDROID-1", "Before", 52, 5))
	oid := heard.named(t, "Before").OID

	gateway.Kill()
	onAir(t, gateway.Up())
	m.send(phone("ANDROID-1", "After", 52, 5))
	if again := heard.named(t, "After").OID; again != oid {
		t.Errorf("the OID was %s, and is now %s", oid, again)
	}

	gateway.Kill()
	if err := gateway.Configure(net.config(1)); err != nil {
		t.Fatal(err)
	}
	gateway.Up()
	rig.Eventually(t, "the unit is no longer identified", func() bool {
		return len(rig.Call[jdss.Picture](gateway, "jdss.picture", control.None{}).Objects) == 0
	})
}

func TestWhatDoesNotCrossIsCounted(t *testing.T) {
	t.Parallel()
	net, m := newRadioNet(t), newMesh(t)
	heard, gateway := watch(t, net.start(t, 2, "")), net.start(t, 1, m.config())
	edited := func(edit func(*cot.Event)) cot.Event {
		e := phone("other", "Other", 1, 2)
		edit(&e)
		return e
	}
	for reason, e := range map[string]cot.Event{
		"not_own_force":  edited(func(e *cot.Event) { e.Type = "a-h-G" }),
		"not_mapped":     edited(func(e *cot.Event) { e.Type = "u-d-f" }),
		"classification": edited(func(e *cot.Event) { e.Access = "NATO SECRET" }),
		"stale":          edited(func(e *cot.Event) { e.Time, e.Stale = e.Time.Add(-time.Hour), e.Time.Add(-time.Minute) }),
		"not_addressed":  chat(cot.TypeChat, phone("other", "Other", 1, 2), "ANDROID-9", firstID, "private"),
		"no_position":    phone("indoors", "Indoors", 0, 0),
	} {
		m.send(e)
		counted(t, gateway, "tak_to_jdss", reason, 1)
	}
	m.write("<event", false)
	m.send(phone("last", "Last", 3, 4))
	last := heard.named(t, "Last").OID
	heard.position(t, last)
	for _, l := range heard.all(nil) {
		if strings.Contains(l.xml, "Other") || l.Kind == jdssdm.GenInfo || l.Kind == jdssdm.Presence && len(l.Entities) > 1 {
			t.Errorf("crossed: %s", l.xml)
		}
	}
	if out := gateway.Ctl("status"); !strings.Contains(out, "malformed") {
		t.Errorf("status lacks the malformed event:\n%s", out)
	}
}
