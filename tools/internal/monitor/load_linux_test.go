package monitor

import (
	"context"
	"fmt"
	"net/netip"
	"runtime"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mib"
)

// ticks is the length of a run, in which the first tick, which fills the table, counts for little.
const ticks = 30

// BenchmarkListener has one listener take 50-point records from 50 devices on each
// antenna, ten times a second, over loopback. Each tick's
// records are sent in one burst. It fails if any is lost, or if the sender cannot keep the rate.
//
// The cost is the CPU time of every thread but the sender's, kernel included. The baseline
// is the same traffic read from the same kind of socket and thrown away.
func BenchmarkListener(b *testing.B) {
	for _, antennas := range []int{28, 280} {
		b.Run(fmt.Sprintf("antennas=%d", antennas), func(b *testing.B) {
			var table Table
			cost := underLoad(b, "the listener", antennas, func(ctx context.Context, l *Listener) { l.Run(ctx, &table) })
			baseline := underLoad(b, "the bare read", antennas, discard)
			if rows := len(table.Rows()); rows != antennas*50*50 || table.puts != uint64(ticks*antennas*50) {
				b.Fatalf("the table took %d records and has %d points", table.puts, rows)
			}
			records := float64(table.puts)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(records/cost.wall.Seconds(), "records/s")
			b.ReportMetric(float64(cost.cpu)/records, "cpu-ns/record")
			b.ReportMetric(100*float64(cost.cpu)/float64(cost.wall), "%core")
			b.ReportMetric(float64(cost.cpu)/float64(baseline.cpu), "x-time-of-bare")
			b.ReportMetric(float64(cost.lost), "lost")
			if due := time.Duration(ticks) * 100 * time.Millisecond; cost.wall > due+due/20 {
				b.Errorf("none lost, at %.0f cpu-ns/record, but the sender took %v for the records of %v: the machine is too busy to tell",
					float64(cost.cpu)/records, cost.wall.Round(time.Millisecond), due)
			}
		})
	}
}

type load struct {
	cpu, wall time.Duration
	lost      uint64
}

func underLoad(b *testing.B, who string, antennas int, run func(context.Context, *Listener)) (cost load) {
	l, addr := listening(b, Options{})
	tick := arrayTick(l, addr, antennas)
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := othersTime()
	var running sync.WaitGroup
	running.Go(func() { run(ctx, l) })

	sender, start := socket(b), time.Now()
	for n := range ticks {
		if _, err := sender.WriteBatch(tick); err != nil {
			b.Fatal(err)
		}
		time.Sleep(time.Until(start.Add(time.Duration(n+1) * 100 * time.Millisecond)))
	}
	cost.wall = time.Since(start)
	sent := uint64(ticks * len(tick))
	for l.Counts().Records+l.Counts().Lost < sent && time.Since(start) < cost.wall+5*time.Second {
		time.Sleep(time.Millisecond)
	}
	if cost.lost = sent - l.Counts().Records; cost.lost > 0 {
		b.Fatalf("%s lost %d of %d records, sent in %v; it needs a free core, and root or net.core.rmem_max = %d",
			who, cost.lost, sent, cost.wall.Round(time.Millisecond), readBuffer)
	}
	cancel()
	running.Wait()
	cost.cpu = othersTime() - before
	return cost
}

// arrayTick returns a record from each device, and gives l their descriptions.
func arrayTick(l *Listener, to netip.AddrPort, antennas int) (tick []udp.Message) {
	var ids []uint16
	for id := range uint16(50) {
		ids = append(ids, id)
	}
	for i := range antennas * 50 {
		d := &Description{Antenna: uint16(i / 50)}
		d.ID = uint16(i % 50)
		l.catalog.add(d)
		tick = append(tick, udp.Message{Addr: to, Data: heard(mib.Header{Antenna: d.Antenna, Device: d.ID}, doubles(float64(i), ids...)).Bytes()})
	}
	return tick
}

func discard(ctx context.Context, l *Listener) {
	context.AfterFunc(ctx, func() { l.conn.SetReadDeadline(time.Now()) })
	for batch := udp.NewBatch(udp.MaxBatch, mib.MaxSize+1); ctx.Err() == nil; {
		n, _ := l.conn.ReadBatch(batch)
		l.records.Add(uint64(n))
	}
}

// othersTime returns the CPU time of the process without that of this thread.
func othersTime() time.Duration {
	var process, thread unix.Timespec
	unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &process)
	unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &thread)
	return time.Duration(process.Nano() - thread.Nano())
}
