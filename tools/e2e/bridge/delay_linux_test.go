package bridge

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	ranges "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// arrivals has the time at which each datagram came.
type arrivals chan time.Time

func newArrivals() arrivals { return make(arrivals, 4096) }

func (a arrivals) note([]byte) {
	select {
	case a <- time.Now():
	default:
	}
}

// last waits for count arrivals, and returns the time of the last.
func (a arrivals) last(b *testing.B, count int) (at time.Time) {
	for range count {
		select {
		case at = <-a:
		case <-time.After(rig.Patience):
			b.Fatal("nothing came")
		}
	}
	return at
}

func (a arrivals) drain() {
	for len(a) > 0 {
		<-a
	}
}

// delay reports the time from each start until count datagrams have come out,
// beside that of one bare datagram on loopback.
func delay(b *testing.B, out arrivals, count int, start func(i int) time.Time) {
	const leastTurns = 20
	group, echoes := nowhere(b), newArrivals()
	conn := listen(b, group, echoes.note)
	var delays, hops []time.Duration
	for b.Loop() {
		for range leastTurns {
			time.Sleep(2 * time.Millisecond) // each finds the gateway at rest
			out.drain()
			began := start(len(delays))
			delays = append(delays, out.last(b, count).Sub(began))
			began = time.Now()
			conn.Write([]byte{0}, group)
			hops = append(hops, echoes.last(b, 1).Sub(began))
		}
	}
	slices.Sort(delays)
	slices.Sort(hops)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(delays[len(delays)/2].Seconds()*1e3, "median-ms")
	b.ReportMetric(delays[len(delays)*99/100].Seconds()*1e3, "p99-ms")
	b.ReportMetric(float64(delays[len(delays)/2])/float64(hops[len(hops)/2]), "x-time-of-hop")
}

// timed is a start that is the moment before do.
func timed(do func(i int)) func(int) time.Time {
	return func(i int) time.Time {
		began := time.Now()
		do(i)
		return began
	}
}

// follower subscribes to a track from this process.
func follower(b *testing.B, server *rig.Node, port uint16, track string) arrivals {
	out := newArrivals()
	s := ranges.Subscriber{Server: fmt.Sprint("127.0.0.1:", port), Grace: time.Millisecond, Config: irig168.ClientConfig{
		Subscription:   irig168.Subscription{User: "control", Mission: "M", Track: track, DataType: irig168.DataTSPI, Format: irig168.Format3DOFHigh},
		Authentication: "secret", TimeSource: irig168.TimeComputerClock,
		Notify: func(e *irig168.Event) {
			if e.Kind == irig168.EventData {
				out.note(nil)
			}
		},
	}}
	ctx, cancel := context.WithCancel(context.Background())
	b.Cleanup(cancel)
	go s.Run(ctx)
	streaming(b, server, 1)
	return out
}

// fromTheAir has a peer report units, and starts when its datagram is on the net.
func fromTheAir(b *testing.B, net radioNet, units int) func(int) time.Time {
	peer, air := net.start(b, 2, ""), newArrivals()
	listen(b, net.group(), air.note)
	return func(i int) time.Time {
		m := ownforce.Message{Kind: jdssdm.Presence, ID: fmt.Sprint(i), Time: time.Now(), Originator: "hq"}
		for n := range units {
			m.Entities = append(m.Entities, ownforce.Entity{Identity: ownforce.Identity{OID: fmt.Sprint("unit", units-n)}, Position: new(ownforce.At(m.Time, 52, 5))})
		}
		air.drain()
		send(b, peer, m)
		return air.last(b, 1)
	}
}

func BenchmarkDelay(b *testing.B) {
	quietNet := func(b *testing.B) radioNet { return radioNet{port: rig.FreePort(b), interval: "1h"} }
	for _, units := range []int{10, 100} {
		b.Run(fmt.Sprint("jdss_to_tak/", units), func(b *testing.B) {
			net, m, out := quietNet(b), newMesh(b), newArrivals()
			net.start(b, 1, m.config())
			listen(b, m.groups[0], out.note)
			delay(b, out, units, fromTheAir(b, net, units))
		})
		b.Run(fmt.Sprint("jdss_to_irig168/", units), func(b *testing.B) {
			net, port := quietNet(b), rig.FreePort(b)
			delay(b, follower(b, net.start(b, 1, serving(port, exercise)), port, "unit1"), 1, fromTheAir(b, net, units))
		})
	}
	for _, letters := range []int{50, 500} {
		b.Run(fmt.Sprint("tak_to_jdss/chat/", letters), func(b *testing.B) {
			net, m, out, zoe := quietNet(b), newMesh(b), newArrivals(), phone("ANDROID-1", "Zoe", 52, 5)
			net.start(b, 1, m.config())
			listen(b, net.group(), out.note)
			m.send(zoe)
			out.last(b, 2)
			text := strings.Repeat("All quiet.", letters/10)
			delay(b, out, 1, timed(func(i int) { m.send(chat(cot.TypeChat, zoe, cot.AllChat, fmt.Sprint(i), text)) }))
		})
	}

	// A position waits for its batch, so these three time its way into the roster by what the node's other bridges make of it.
	for _, phones := range []int{10, 100} {
		b.Run(fmt.Sprint("tak_to_jdss/position/", phones), func(b *testing.B) {
			m, port := newMesh(b), rig.FreePort(b)
			out := follower(b, quietNet(b).start(b, 1, m.config()+serving(port, exercise)), port, "Zoe")
			for _, e := range squad(phones - 1) {
				m.send(e)
			}
			delay(b, out, 1, timed(func(int) { m.send(phone("ANDROID-1", "Zoe", 52, 5)) }))
		})
	}
	b.Run("gnss_to_jdss", func(b *testing.B) {
		receiver, path := rig.NewTerminal(b)
		port, now := rig.FreePort(b), time.Now()
		out := follower(b, quietNet(b).start(b, 1, fmt.Sprintf("[gnss]\nport = %q\n", path)+ownPosition+serving(port, exercise)), port, "Command post")
		io.WriteString(receiver, cycle("GP", now.Add(-2*time.Second), 0)+cycle("GP", now.Add(-time.Second), 0))
		out.last(b, 1)
		delay(b, out, 1, timed(func(i int) { io.WriteString(receiver, cycle("GP", now.Add(time.Duration(i)*time.Second), 0)) }))
	})
	b.Run("irig168_to_jdss", func(b *testing.B) {
		m, port, out := newMesh(b), rig.FreePort(b), newArrivals()
		radar := rig.Start(b, "radar", serving(port, ""))
		quietNet(b).start(b, 1, m.config()+subscribing(port, "")+helicopter)
		listen(b, m.groups[0], out.note)
		streaming(b, radar, 1)
		push := timed(func(int) {
			rig.Call[control.None](radar, "irig168.push", ranges.PushParams{Mission: "M", Sample: &ranges.Fix{Lat: new(32.5), Lon: new(-106.4), Height: new(2000.0)}})
		})
		delay(b, out, 1, func(i int) time.Time {
			time.Sleep(time.Second) // the phones get one a second
			return push(i)
		})
	})

	b.Run("mib_to_tmns", func(b *testing.B) {
		records, packages, in, out := nowhere(b), nowhere(b), newArrivals(), newArrivals()
		listen(b, records, in.note)
		listen(b, packages, out.note)
		mib := fmt.Sprintf("[mib]\ninterface = \"lo\"\ngroup = %q\nlisten = \"127.0.0.1:%d\"\nantenna = 7\n", records, rig.FreePort(b))
		rig.Start(b, "dish", mib+recorder(b, packages)+"[bridge.health_to_mib]\nperiod = \"100ms\"\n")
		delay(b, out, 1, func(int) time.Time {
			in.drain()
			began := in.last(b, 1)
			out.drain()
			return began
		})
	})
	for _, size := range []int{1000, 10000} {
		b.Run(fmt.Sprint("tmns_to_irig168_to_tmns/", size), func(b *testing.B) {
			east, west, out := newRangeNet(b), newRangeNet(b), newArrivals()
			joined(b, east, west)
			listen(b, west.group, out.note)
			const perDatagram = 1440
			east.send(1, 8) // the first waits to see whether the MDID has another source
			out.last(b, 1)
			delay(b, out, size/perDatagram+1, timed(func(int) { east.send(1, size) }))
		})
	}
}
