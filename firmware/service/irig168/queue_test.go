package irig168

import (
	"testing"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

func dataEvent(session, pdu irig168.Classification, size int) *irig168.Event {
	return &irig168.Event{Kind: irig168.EventData, Terms: &irig168.Terms{Classification: session},
		Header: irig168.Header{Classification: pdu}, Data: make([]byte, size)}
}

func TestASlowReaderLosesOnlyItsOwnDeliveries(t *testing.T) {
	for size, kept := range map[int]int{10: queueDepth, 1 << 15: queueBytes >> 15} {
		c := new(Client)
		slow, fast := c.Subscribe(), c.Subscribe()
		e := dataEvent(1, 1, size)
		for i := range 1000 {
			e.Data[0] = byte(i)
			c.observe(e)
			if d, _ := fast.Next(t.Context()); d.Data[0] != byte(i) {
				t.Fatalf("delivery %d is %d", i, d.Data[0])
			}
		}
		if d, _ := slow.Next(t.Context()); d.Data[0] != 0 || slow.Dropped() != uint64(1000-kept) || fast.Dropped() != 0 {
			t.Errorf("size %d: first %d, dropped %d and %d", size, d.Data[0], slow.Dropped(), fast.Dropped())
		}
	}
}

func TestDeliveringDoesNotAllocate(t *testing.T) {
	c, e := new(Client), dataEvent(1, 1, 1400)
	q, ctx := c.Subscribe(), t.Context()
	if n := testing.AllocsPerRun(100, func() { c.observe(e); q.Next(ctx) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestADeliveryBearsTheHigherMarking(t *testing.T) {
	for _, c := range [][3]irig168.Classification{{1, 1, 1}, {3, 1, 3}, {1, 2, 2}, {0, 1, 4}, {1, 9, 4}} {
		if got := NewDelivery(irig168.DataVoice, dataEvent(c[0], c[1], 0)).Classification; got != c[2] {
			t.Errorf("session %s, PDU %s: %s", c[0], c[1], got)
		}
	}
}
