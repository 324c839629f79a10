package bridge

import (
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	telemetry "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func quiet() *tally.Tally { return tally.New(slog.New(slog.DiscardHandler)) }

// A tunnelRig is an exporter that feeds another node's importer.
type tunnelRig struct {
	*exporter
	*importer
	injected int
	refusal  error
	m        tmns.Message
}

func newTunnelRig(size int) *tunnelRig {
	r := &tunnelRig{m: tmns.Message{MDID: 1, Payload: make([]byte, size)}}
	r.importer = newImporter(func(*tmns.Message) error { r.injected++; return r.refusal }, []uint32{1}, newCrossed(), quiet())
	r.exporter = newExporter(func(payload []byte) error { r.take(payload); return nil }, defaultPayload, newCrossed(), quiet())
	return r
}

func (r *tunnelRig) next() *tmns.Message {
	r.m.Time++
	return &r.m
}

func TestTunnelDoesNotAllocate(t *testing.T) {
	for _, size := range []int{100, 4000} {
		r := newTunnelRig(size)
		for range 3 * window {
			r.export(r.next())
		}
		if n := testing.AllocsPerRun(3*window, func() { r.export(r.next()) }); n != 0 || r.injected != 6*window+1 {
			t.Errorf("%d bytes: %v allocations, %d injected", size, n, r.injected)
		}
	}
}

func TestSecondGatewayStandsByAndTakesOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newTunnelRig(8)
		r.overhear(r.next())
		r.export(&r.m)
		r.export(r.next()) // before the first gateway this time
		if r.overhear(&r.m); r.injected != 0 {
			t.Fatalf("%d injected beside another source", r.injected)
		}
		time.Sleep(rivalGone)
		r.export(r.next())
		start := time.Now()
		r.overhear(&r.m) // our own, heard back
		if r.export(r.next()); r.injected != 2 || time.Since(start) != 0 {
			t.Errorf("%d injected after the other fell silent, the last %v late", r.injected, time.Since(start))
		}
	})
}

func TestImporterCountsWhatItLoses(t *testing.T) {
	r := newTunnelRig(8)
	r.take([]byte("voice"))
	r.refusal = telemetry.ErrBusy
	r.export(r.next())
	r.m.MDID = 2
	r.export(r.next())
	if c := r.importer.tally.Counts(); c.Dropped["not_tmns"] != 1 || c.Dropped["queue_full"] != 1 || c.Skipped["not_chosen"] != 1 || c.Out != 0 {
		t.Errorf("got %+v", c)
	}
}
