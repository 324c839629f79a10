package jdss

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

func TestChapter5_PointToPointOverTCP(t *testing.T) {
	squad := traffic.NewSquad("a", 1, 1)
	config := fmt.Sprintf("[radio]\ninterface = \"lo\"\n[jdss]\nsystem = %%d\n%%s = \"127.0.0.1:%d\"\n", rig.FreePort(t))
	caller := rig.Start(t, "caller", fmt.Sprintf(config, 1, "connect"))
	early := send(caller, squad.Overlay(time.Now(), squad.NewOID(), 200))
	listener := rig.Start(t, "listener", fmt.Sprintf(config, 2, "listen"))
	watch(t, listener).await(early)
	watch(t, caller).await(send(listener, squad.Chat(time.Now(), "heard")))

	// With the default timers, only a request sent at once can bring it back so soon.
	listener.Kill()
	watch(t, listener.Up()).await(early)
}

func TestBACK030_ADualGatewayServesBothNets(t *testing.T) {
	squad, old := traffic.NewSquad("a", 1, 1), newGroup(t)
	current := netip.AddrPortFrom(old.Addr().Next(), rig.FreePort(t))
	dual := start(t, old, 1, fmt.Sprintf("mode = \"dual\"\ngroup_1_2 = \"%v\"", current))
	id := send(dual, squad.Chat(time.Now(), "to both"))
	for _, n := range []*rig.Node{start(t, old, 2, ""), start(t, current, 3, `mode = "1.2"`)} {
		watch(t, n).await(id)
		watch(t, dual).await(send(n, squad.Chat(time.Now(), "back")))
	}
}

func TestASocketHearsOnlyItsGroupOnASharedPort(t *testing.T) {
	squad, group := traffic.NewSquad("a", 1, 1), newGroup(t)
	other := start(t, netip.AddrPortFrom(group.Addr().Next(), group.Port()), 3, "")
	sender := start(t, group, 1, "")
	watch(t, start(t, group, 2, "")).await(send(sender, squad.Chat(time.Now(), "ours")))
	if got := status(other).Counters.DatagramsReceived; got > 0 {
		t.Errorf("the other group's gateway got %d datagrams", got)
	}
}

func TestMulticastNeedsNoRoute(t *testing.T) {
	n := isolated(t, 1500, tables(newGroup(t), 1, ""))
	rig.Eventually(t, "two heartbeats leave", func() bool { return status(n).Counters.DatagramsSent >= 2 })
	if problems := status(n).Problems; len(problems) > 0 {
		t.Errorf("problems: %v", problems)
	}
}
