package monitor

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

type sinkFunc func(*Heard) error

func (f sinkFunc) Put(h *Heard) error { return f(h) }
func (sinkFunc) Flush() error         { return nil }

// listening returns a listener on loopback, and its address.
func listening(t testing.TB, o Options) (*Listener, netip.AddrPort) {
	o.Group, o.Interface = udp.Port(0), "lo"
	l, err := Listen(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l, netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), l.Port())
}

// hear runs l until visit reports true.
func hear(t *testing.T, l *Listener, visit func(*Heard) bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := l.Run(ctx, sinkFunc(func(h *Heard) error {
		if visit(h) {
			return errFound
		}
		return nil
	})); !errors.Is(err, errFound) {
		t.Fatalf("the listener ended with %v", err)
	}
}

func TestListenerFiltersCountsAndKeepsOrderWhileItWaitsForNames(t *testing.T) {
	var offsets []int
	l, addr := listening(t, Options{
		Filter: Filter{Antennas: []uint16{7}, NotObserving: true},
		Bad:    func(_ netip.AddrPort, offset int, _ error) { offsets = append(offsets, offset) },
	})
	mute := socket(t)
	mute.Write(append([]byte{13}, make([]byte, 2000)...), addr)
	for i, h := range []mib.Header{{Antenna: 7}, {Antenna: 8}, {Antenna: 7, Attention: mib.Observing}, {Antenna: 7, Attention: 9}} {
		h.Device = uint16(i)
		mute.Write(heard(h, doubles(1, 1)).Bytes(), addr)
	}
	var devices []uint16
	hear(t, l, func(h *Heard) bool { devices = append(devices, h.Device); return h.Device == 3 })
	if got := l.Counts(); !slices.Equal(devices, []uint16{0, 3}) || got != (Counts{Records: 4, Bad: 1}) || !slices.Equal(offsets, []int{mib.MaxSize}) {
		t.Errorf("devices %v, %+v, faults at %v", devices, got, offsets)
	}
}

func TestListenerAsksARecordsSourceWhatItMeans(t *testing.T) {
	l, addr := listening(t, Options{})
	board := scripted(t, func(r port.Request) []port.Reply {
		item := built((&port.Device{ID: 3, Name: "lna", Revision: 9}).Build)
		if r.Op == port.Describe {
			item = built((&port.Point{ID: 1, Name: "temp"}).Build)
		}
		return []port.Reply{{Result: port.OK, Antenna: 7, Revision: 9, Items: []mib.Element{item}}}
	})
	record := heard(mib.Header{Antenna: 7, Device: 3, Revision: 9}, doubles(1, 1)).Bytes()
	board.Write(record, addr)
	hear(t, l, func(h *Heard) bool {
		board.Write(record, addr)
		return h.Description.DeviceName() == "lna" && h.Description.Point(1).Name == "temp"
	})
	if d, _ := l.catalog.lookup(Key{7, 3, 10}, board.LocalAddr(), time.Now()); d != nil {
		t.Error("another revision got this description")
	}
}

func TestASilentSourceIsAskedOnceAMinuteAndNotWaitedFor(t *testing.T) {
	c, from := newCatalog(), netip.MustParseAddrPort("127.0.0.1:9")
	for range 100 {
		c.lookup(Key{}, from, time.Now())
	}
	c.finish(from, true)
	c.lookup(Key{}, from, time.Now().Add(askSilentAgain/2))
	if len(c.queue) != 1 {
		t.Errorf("asked %d times", len(c.queue))
	}
	if _, wait := c.lookup(Key{}, from, time.Now().Add(askSilentAgain)); wait || len(c.queue) != 2 {
		t.Errorf("a minute later: asked %d times, waiting %v", len(c.queue), wait)
	}
}

func TestTakingARecordDoesNotAllocate(t *testing.T) {
	l, _ := listening(t, Options{})
	l.catalog.add(&Description{})
	var table Table
	good, bad := udp.Message{Data: heard(mib.Header{}, doubles(1, 1, 2)).Bytes()}, udp.Message{Data: []byte{13, 0}}
	allocs := testing.AllocsPerRun(20, func() {
		l.inbox.add([]udp.Message{good, bad}, noon)
		l.takeAll(&table)
	})
	if allocs != 0 || table.puts != 21 {
		t.Errorf("%v allocations, %d records", allocs, table.puts)
	}
}

func TestTheSocketIsEmptiedWhileTheSinkIsBusy(t *testing.T) {
	const records = 1000
	l, addr := listening(t, Options{Passive: true})
	sender, taken := socket(t), uint16(0)
	send := func(device uint16) { sender.Write(heard(mib.Header{Device: device}, doubles(1, 1)).Bytes(), addr) }
	waiting := func() uint16 {
		l.inbox.mu.Lock()
		defer l.inbox.mu.Unlock()
		return uint16(len(l.inbox.waiting.envelopes))
	}
	send(0)
	hear(t, l, func(h *Heard) bool {
		for n, deadline := uint16(1), time.Now().Add(time.Minute); taken == 0 && n < records; n++ {
			for send(n); n%50 == 0 && waiting() < n; time.Sleep(time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatalf("%d of %d records were read", waiting(), n)
				}
			}
		}
		if h.Device != taken {
			t.Fatalf("record %d came in place of %d", h.Device, taken)
		}
		taken++
		return taken == records
	})
}
