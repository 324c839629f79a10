// Package jdss tests JDSS gateways as processes on loopback.
package jdss

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"testing"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/tools/internal/air"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const example = "../../../docs/examples/contact.xml"

func newGroup(t *testing.T) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("239.46.77.1"), rig.FreePort(t))
}

// tables is a gateway's config with quick timers. more is further keys of [jdss].
func tables(group netip.AddrPort, system int, more string) string {
	return fmt.Sprintf("[radio]\ninterface = \"lo\"\n[jdss]\ngroup = \"%v\"\ncountry = 528\nsystem = %d\n%s\n%s", group, system, more, air.QuickTimers)
}

func start(t *testing.T, group netip.AddrPort, system int, more string) *rig.Node {
	t.Helper()
	return rig.Start(t, fmt.Sprint("g", system), tables(group, system, more))
}

// overAir starts two gateways on a net that loses what the filter says.
func overAir(t *testing.T, more string, passes func(from int, datagram []byte) bool) (first, second *rig.Node) {
	t.Helper()
	net, err := air.Open(2, func(from int, datagram []byte) func(int) bool {
		return func(int) bool { return passes(from, datagram) }
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { net.Close() })
	return start(t, net.Groups[0], 1, more), start(t, net.Groups[1], 2, more)
}

// isolated runs a node in a network namespace of its own.
func isolated(t *testing.T, linkMTU int, config string) *rig.Node {
	t.Helper()
	return rig.NewNode(t, rig.Dir(t), "alone", config).Isolate(linkMTU).Up()
}

func send(n *rig.Node, xml []byte) string {
	return rig.Call[gateway.Accepted](n, "jdss.send", jdss.SendParams{XML: string(xml)}).MessageID
}

func status(n *rig.Node) jdss.Status {
	return rig.Call[struct{ JDSS jdss.Status }](n, "status", control.None{}).JDSS
}

// inject sends XML to a group as a stranger's single datagram.
func inject(t *testing.T, group netip.AddrPort, timestamp uint32, xml []byte) {
	t.Helper()
	datagram, _ := nffi.Layout{}.Append(nil, nffi.Header{
		Type: nffi.TypeJDSS11, Destination: nffi.Everyone(), Timestamp: timestamp, Source: nffi.Address{Country: 276}, Length: uint16(len(xml)),
	})
	conn, err := udp.Open(udp.Config{Interface: "lo"})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if err := conn.Write(append(datagram, xml...), group); err != nil {
		t.Fatal(err)
	}
}

// A watcher collects all that a node delivers.
type watcher struct {
	t        *testing.T
	mu       sync.Mutex
	received []jdss.Received
}

func watch(t *testing.T, n *rig.Node) *watcher {
	w := &watcher{t: t}
	go control.Watch(context.Background(), n.Client, "jdss.watch", jdss.WatchParams{After: new(uint64)}, nil, func(r jdss.Received) error {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.received = append(w.received, r)
		return nil
	})
	return w
}

func (w *watcher) all() []jdss.Received {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.received)
}

func (w *watcher) count(id string) int {
	return len(slices.DeleteFunc(w.all(), func(r jdss.Received) bool { return r.MessageID != id }))
}

// await requires each message to arrive, once.
func (w *watcher) await(ids ...string) {
	w.t.Helper()
	for _, id := range ids {
		if rig.Eventually(w.t, "message "+id+" arrives", func() bool { return w.count(id) > 0 }); w.count(id) > 1 {
			w.t.Errorf("message %s arrived %d times", id, w.count(id))
		}
	}
}
