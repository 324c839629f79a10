package tmns

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// hear listens for an MDID, as another node would.
func (n *node) hear(mdid uint32) *udp.Conn {
	return open(n.t, udp.Config{Addr: udp.Port(n.port), Groups: []netip.Addr{group(mdid)}, ReadBuffer: 1 << 20})
}

func TestSection26_1_OneNodeSendsWhatAnotherReceives(t *testing.T) {
	sink := start(t, `role = "recorder"`)
	source := (&node{t: t, dir: sink.dir}).up(`mdl = "bench.xml"; role = "Wing unit"`)
	must(t, source.Push(1, second(10), 0, pkg(10, 0, "fa111234")))
	expect(t, sink.play("", "Range: ptp-clock=start-").take(1), "1#0@10(10+0:fa111234)")
	if got, sent := sink.status().Streams[0], source.status().Streams[0]; got.Bytes != 40 || sent.SentBytes != 40 || sent.Sent != 1 || got.Name != "message 1" {
		t.Errorf("sent %+v, received %+v", sent, got)
	}
}

func TestSection26_2_2_TheRoleChoosesTheMessages(t *testing.T) {
	n := start(t, `role = "recorder"`)
	n.send(message(3, 9))
	n.feed(message(2, 10))
	if streams := n.status().Streams; len(streams) != 1 || streams[0].MDID != 2 {
		t.Errorf("received %+v", streams)
	}
	if err := n.Push(1, 0, 0, pkg(10, 0, "")); !strings.Contains(fmt.Sprint(err), "not a source of MDID 1") {
		t.Errorf("Push: %v", err)
	}
}

func TestSection26_2_1_1_UnicastAndBroadcastAreReceived(t *testing.T) {
	t.Parallel()
	n := newNode(t, func(doc *mdl.Document) {
		doc.Messages[0].Address, doc.Messages[1].Address = netip.MustParseAddr("127.0.0.1"), netip.MustParseAddr("127.255.255.255")
	}).up(recorder)
	n.held.Close() // only one socket hears a unicast
	n.feed(message(1, 10), message(2, 11), message(3, 12))
	expect(t, n.fetch(""), "1#0@10 2#0@11 3#0@12")
}

func TestTwoHundredGroupsOnOnePortAreEachHeardOnce(t *testing.T) {
	t.Parallel()
	n := newNode(t, func(doc *mdl.Document) {
		for id := uint32(5); id <= 200; id++ {
			doc.Messages = append(doc.Messages, &mdl.Message{ID: id, Name: fmt.Sprint(id), Address: group(id), Port: doc.Messages[0].Port})
		}
	}).up(recorder)
	for id := uint32(1); id <= 200; id++ {
		n.feed(message(id, 10))
	}
	if st := n.status(); st.Counts != (tmns.Counts{Received: 200}) || len(st.Streams) != 200 || len(n.fetch("")) != 200 {
		t.Errorf("%+v in %d streams", st.Counts, len(st.Streams))
	}
}

func TestSection26_5_1_WrapIsNoLossAndFaultsAreCountedApart(t *testing.T) {
	n := start(t, "")
	for _, sequence := range []uint32{math.MaxUint32, 0, 3, 3, 1} {
		m := message(1, float64(sequence+10))
		m.Sequence = sequence
		n.send(m)
	}
	n.send(message(2, 20))
	eventually(t, "all have come", func() bool { return len(n.status().Streams) == 2 })
	if st := n.status().Streams; st[0].Counts != (tmns.Counts{Received: 4, Lost: 1, Late: 1, Duplicate: 1}) || st[1].Counts != (tmns.Counts{Received: 1}) {
		t.Errorf("%+v", st)
	}
	expect(t, n.fetch("&1/"), "1#0@9 1#1@10 1#2@13 1#3@11")
}

func TestSection26_5_1_SourceNumbersEachMDIDFromZeroAtEachStart(t *testing.T) {
	n := start(t, `max_delay = "0s"`)
	two, four := n.hear(2), n.hear(4)
	for range 2 {
		for _, mdid := range []uint32{2, 4, 2} {
			must(t, n.Push(mdid, second(10), 0, pkg(10, 0, "")))
		}
		expect(t, append(receive(t, two, 2), receive(t, four, 1)...), "2#0@10(10+0:) 2#1@10(10+0:) 4#0@10(10+0:)")
		n.stop()
		n.up(recorder + `max_delay = "0s"`)
	}
	if got := n.fetch(""); len(got) != 6 {
		t.Errorf("its own 6 messages were recorded as %d", len(got))
	}
}

func TestSection26_5_SourcePacksByMaximumSizeAndDelay(t *testing.T) {
	t.Parallel()
	n := newNode(t, func(doc *mdl.Document) { doc.Messages[1].MaxLength = 60 }).up(recorder + `max_delay = "1h"`)
	one, two := n.hear(1), n.hear(2)
	for i := range 3 {
		must(t, n.Push(2, second(10)+tmns.Time(i), 0, pkg(10, 0, "01")))
	}
	expect(t, receive(t, two, 1), "2#0@10(10+0:01)(10+1:01)")
	began := time.Now()
	must(t, n.Push(1, second(10), 0, pkg(11, 0, "02")))
	if expect(t, receive(t, one, 1), "1#0@10(11+0:02)"); time.Since(began) < 20*time.Millisecond {
		t.Errorf("it waited only %v", time.Since(began))
	}
	n.stop()
	expect(t, receive(t, two, 1), "2#1@10.000000002(10+0:01)")
}

func TestSection26_2_1_1_EachDatagramIsOneMessageOrFragment(t *testing.T) {
	n := start(t, "")
	sink, long := n.hear(1), pkg(10, 0, strings.Repeat("5a", 400))
	must(t, n.Push(1, second(10), 0, long))
	var joiner tmns.Reassembler
	var whole *tmns.Message
	for i, piece := range receive(t, sink, 3) {
		if whole = joiner.Add(&piece); piece.Len() > 200 || piece.Sequence != uint32(i) {
			t.Errorf("piece %d is number %d, of %d bytes", i, piece.Sequence, piece.Len())
		}
	}
	if whole == nil || !bytes.Equal(whole.Payload, message(1, 10, long).Payload) {
		t.Errorf("joined %+v", whole)
	}
}

func TestSection26_5_2_SourceRefusesTimeThatGoesBack(t *testing.T) {
	n := start(t, `max_delay = "0s"`)
	sink := n.hear(2)
	must(t, n.Push(2, second(100), 0, pkg(10, 0, "")))
	if err := n.Push(2, second(99), 0, pkg(10, 0, "")); !errors.Is(err, tmns.ErrTimeOrder) {
		t.Errorf("got %v", err)
	}
	must(t, n.Push(2, second(50), 0, pkg(10, 0, ""))) // a clock was set, so the sequence starts again
	expect(t, receive(t, sink, 2), "2#0@100(10+0:) 2#0@50(10+0:)")
}

func TestSection26_5_ASecondSourceOfOneMDIDAndAddressIsReported(t *testing.T) {
	n := start(t, "")
	must(t, n.Inject(&tmns.Message{MDID: 1}))
	elsewhere, _ := (&tmns.Message{MDID: 1, Time: 1}).Append(nil)
	must(t, n.out.Write(elsewhere, n.Message(2).Destination()))
	eventually(t, "it is heard", func() bool { return n.status().Received == 1 })
	n.await("sources", diag.Pass, "")
	n.feed(message(1, 10))
	n.await("sources", diag.Warn, "another MDID or address")
}

func TestTimeIsPTPAndLockedOnlyWhenTheClockIs(t *testing.T) {
	t.Parallel()
	for trust, want := range map[clock.Trust]tmns.Flags{
		{}:                                     tmns.FlagTimeNotLocked,
		{Trusted: true, MaxError: time.Second}: tmns.FlagTimeNotLocked,
		{Trusted: true, MaxError: time.Millisecond}: 0,
	} {
		n := newNode(t, nil)
		n.load(`mdl = "bench.xml"`)
		n.trust = func() clock.Trust { return trust }
		sink, before := n.run().hear(1), time.Now()
		must(t, n.Push(1, 0, 0, pkg(10, 0, "")))
		m := receive(t, sink, 1)[0]
		utc := time.Unix(0, int64(m.Time)).Add(-37 * time.Second)
		if m.Flags&tmns.SourceFlags != want || n.status().TimeLocked != (want == 0) || utc.Before(before) || utc.After(time.Now()) {
			t.Errorf("%+v: flags %v, time %v", trust, m.Flags, utc)
		}
	}
}

func TestPushNamesWhatIsWrong(t *testing.T) {
	n := start(t, "")
	for want, params := range map[string]PushParams{
		"does not define MDID 77": {MDID: 77, Packages: []PushPackage{{PDID: 10}}},
		"does not carry PDID 20":  {MDID: 1, Packages: []PushPackage{{PDID: 20}}},
		"has a custom header":     {MDID: 3, Packages: []PushPackage{{PDID: 12}}},
		"package 2: encoding/hex": {MDID: 1, Packages: []PushPackage{{PDID: 10}, {PDID: 10, Data: "xy"}}},
		"is not a PTP time":       {MDID: 1, Packages: []PushPackage{{PDID: 10, Time: "noon"}}},
		"longer than 65523 bytes": {MDID: 1, Packages: []PushPackage{{PDID: 10, Data: strings.Repeat("00", 65524)}}},
	} {
		if _, err := n.pushCall(context.Background(), params); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if n.stop(); n.status().Sent != 0 {
		t.Error("a refused call sent something")
	}
}

func TestSendingDoesNotAllocate(t *testing.T) {
	n := newNode(t, nil).up(`mdl = "bench.xml"; max_delay = "0s"`)
	sink, p, buf := n.hear(2), pkg(10, 0, "fa111234"), make([]byte, 100)
	sink.SetReadDeadline(time.Now().Add(patience))
	allocs := testing.AllocsPerRun(500, func() {
		must(t, n.Push(2, 0, 0, p))
		_, _, err := sink.Read(buf)
		must(t, err)
	})
	if allocs != 0 {
		t.Errorf("%v allocations a message", allocs)
	}
}
