package ltc

import (
	"context"
	"net/netip"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func TestAnEchoThatIsReadAfterTheSourceStoppedIsNotLoggedAgain(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var known *catalog.Catalog
	node := Node{Interface: "lo", Log: store.New(0), Ledger: new(Ledger), Catalog: func() *catalog.Catalog { return known },
		Problem: func(reason string, _ netip.AddrPort, err error) { t.Error(reason, err) }}
	group, sink := netip.MustParseAddr("239.77.1.1"), Sink{Node: node}
	must(sink.Open(map[uint16][]netip.Addr{0: {group}}))
	defer sink.close()
	conn := sink.conns[0]
	defer time.AfterFunc(time.Minute, sink.close).Stop()
	known, err := catalog.New(&mdl.Document{Messages: []*mdl.Message{{ID: 1, Address: group, Port: conn.LocalAddr().Port()}}}, nil)
	must(err)

	source := Source{Node: node, MaxDatagram: 1472, MaxDelay: time.Hour, Clock: func() (tmns.Time, tmns.Flags) { return 1, 0 }}
	must(source.Push(1, 0, 0, tmns.Package{PDID: 1}))
	stopped, stop := context.WithCancel(t.Context())
	stop()
	must(source.Run(stopped))
	logged, batch := node.Log.Head(), udp.NewBatch(1, 100)
	_, err = conn.ReadBatch(batch)
	must(err)
	if sink.take(batch); logged == 0 || node.Log.Head() != logged {
		t.Errorf("the source logged %d bytes, and the sink made that %d", logged, node.Log.Head())
	}
}
