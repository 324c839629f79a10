package jdss

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

func TestDiagNothingHeardUntilAPeerStarts(t *testing.T) {
	group := newGroup(t)
	n := start(t, group, 1, "")
	n.AwaitCheck("jdss.heard", diag.Fail, "nothing heard at all on "+group.String())
	contains(t, rig.Fieldctl(t, "", n.To("diag")...).Stdout, "-> Check that another gateway is on", "1 fail. Start with jdss.heard.")
	start(t, group, 2, "")
	n.AwaitCheck("jdss.heard", diag.Pass, "gateways heard: 1")
}

func TestDiagAPeerThatDoesNotHearUs(t *testing.T) {
	var mended atomic.Bool
	us, peer := overAir(t, "", func(from int, _ []byte) bool { return from == 1 || mended.Load() })
	watch(t, us).await(send(peer, traffic.NewSquad("a", 1, 1).Identification(time.Now())))

	us.Ctl("jdss", "silence", "on")
	before := status(us).Counters.DatagramsSent
	contains(t, rig.Fieldctl(t, "", us.To("diag", "--probe")...).Stderr, "no probe: radio silence is on")
	if after := status(us).Counters.DatagramsSent; after != before {
		t.Errorf("%d datagrams broke the silence", after-before)
	}
	us.Ctl("jdss", "silence", "off")

	rig.Fieldctl(t, "", us.To("diag", "--probe")...)
	us.AwaitCheck("jdss.peers_hear_us", diag.Fail, "answered none")
	us.AwaitCheck("jdss.heard", diag.Pass, "")
	mended.Store(true)
	rig.Fieldctl(t, "", us.To("diag", "--probe")...)
	us.AwaitCheck("jdss.peers_hear_us", diag.Pass, "")
}

func TestDiagFragmentsThatNeverCompleteAndTheLossOfSync(t *testing.T) {
	us, peer := overAir(t, "", func(_ int, datagram []byte) bool { return len(datagram) < nffi.DefaultMTU })
	us.AwaitCheck("jdss.fragments", diag.Pass, "")
	squad := traffic.NewSquad("a", 1, 1)
	send(peer, squad.Overlay(time.Now(), squad.NewOID(), 100))
	us.AwaitCheck("jdss.fragments", diag.Warn, "segments missing")
	us.AwaitCheck("jdss.sync", diag.Fail, "(528/2/0) has been out of sync for")
	us.AwaitCheck("jdss.peers_hear_us", diag.Pass, "") // its replies are heard, if never whole
}

func TestDiagADuplicateSourceSystem(t *testing.T) {
	group := newGroup(t)
	n := start(t, group, 1, "")
	start(t, group, 1, "")
	n.AwaitCheck("jdss.identity", diag.Fail, "has our source system")
}

func stateFile(n *rig.Node, name string) string {
	return filepath.Join(filepath.Dir(n.Config), n.Name+".state", "jdss", name)
}

func TestDiagADuplicateGatewayID(t *testing.T) {
	group := newGroup(t)
	original, clone := start(t, group, 1, ""), start(t, group, 2, "")
	original.Kill()
	clone.Kill()
	identity, _ := os.ReadFile(stateFile(original, "gateway.json"))
	os.WriteFile(stateFile(clone, "gateway.json"), identity, 0o600) // so even their SessionIDs match
	clone.Up()
	original.Up().AwaitCheck("jdss.identity", diag.Fail, "our GatewayID")
}

func TestDiagAPayloadMTUAboveTheLinks(t *testing.T) {
	n := isolated(t, 576, tables(newGroup(t), 1, "payload_mtu = 1456"))
	n.AwaitCheck("jdss.mtu", diag.Fail, "alone.toml:12: jdss.payload_mtu 1456 does not fit lo (MTU 576): set it to 532 or less")
	isolated(t, 576, tables(newGroup(t), 1, "")).AwaitCheck("jdss.mtu", diag.Pass, "532")
}

func TestDiagMoreTrafficThanTheRadioCarries(t *testing.T) {
	n := rig.Start(t, "slow", strings.Replace(tables(newGroup(t), 1, ""), "[jdss]", "rate = 2400\n[jdss]", 1))
	n.AwaitCheck("jdss.load", diag.Pass, "")
	squad := traffic.NewSquad("a", 1, 1)
	send(n, squad.Overlay(time.Now(), squad.NewOID(), 1000))
	n.AwaitCheck("jdss.load", diag.Warn, "more is offered than the radio carries")
}

func TestDiagAPeersClockFarOff(t *testing.T) {
	group := newGroup(t)
	n := rig.Start(t, "us", fmt.Sprintf("[radio]\ninterface = \"lo\"\n[jdss]\ngroup = \"%v\"\n", group))
	heartbeat, _ := (&jdssiem.Message{Kind: jdssiem.HeartBeat, Source: jdssiem.Gateway{ID: "slow"}}).Append(nil)
	inject(t, group, uint32(time.Now().Add(-150*time.Minute).Unix()), heartbeat)
	n.AwaitCheck("jdss.peer_clocks", diag.Warn, "has a clock -2h3")
}

func TestDiagStorageFullOrDamaged(t *testing.T) {
	n, squad := rig.NewNode(t, rig.Dir(t), "small", tables(newGroup(t), 1, "")), traffic.NewSquad("a", 1, 1)
	n.Wrap = []string{"sh", "-c", `ulimit -f 16 && exec "$@"`, "sh"}
	send(n.Up(), squad.Contact(time.Now(), squad.NewOID(), false))
	if r := rig.Fieldctl(t, string(squad.Overlay(time.Now(), squad.NewOID(), 600)), n.To("jdss", "send")...); r.Status != 1 {
		t.Errorf("a send to a full disk: %+v", r)
	}
	n.AwaitCheck("jdss.storage", diag.Fail, "file too large")

	n.Kill()
	stored, _ := os.ReadFile(stateFile(n, "messages"))
	stored[50] ^= 1
	os.WriteFile(stateFile(n, "messages"), stored, 0o600)
	n.Up().AwaitCheck("jdss.storage", diag.Warn, "damaged")
}

func TestDiagAServiceRestartingWhileTheOthersRun(t *testing.T) {
	taken, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	n := rig.Start(t, "blocked", fmt.Sprintf("[radio]\ninterface = \"lo\"\n[jdss]\nlisten = \"%v\"\n", taken.Addr()))
	n.AwaitCheck("jdss.service", diag.Fail, "address already in use")
	n.AwaitCheck("radio.service", diag.Pass, "running")
	taken.Close()
	n.AwaitCheck("jdss.service", diag.Warn, "running after")
}
