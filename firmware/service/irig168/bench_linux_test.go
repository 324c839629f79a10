package irig168

import (
	"context"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

var benchConfig = strings.Replace(quick, "40ms", "1h", 1) +
	mission("M", "source = 'push'; origin = [33, -106, 0]") + mission("TM", "source = 'push'; type = 'telemetry'") + everyone

func benchSample() irig168.Sample {
	return irig168.Sample{Time: time.Now(), Position: geo.Vector{X: 1, Y: 2, Z: 3}, Mode: irig168.ModeRealTime}
}

// BenchmarkSessionsAt100Hz has real clients take 10 s of TSPI, and fails if any misses a sample.
// Its ratio is the rate that they get to the rate that was due.
func BenchmarkSessionsAt100Hz(b *testing.B) {
	for _, sessions := range []int{25, irig168.MaxSessions} {
		b.Run(fmt.Sprint("sessions=", sessions), func(b *testing.B) { sessionsAt100Hz(b, sessions) })
	}
}

func sessionsAt100Hz(b *testing.B, sessions int) {
	const samples = 1000
	r := start(b, benchConfig)
	for b.Loop() {
		var clients sync.WaitGroup
		var received, lost atomic.Uint64
		for range sessions {
			s := Subscriber{Server: r.listen.String(), Config: ask("M", irig168.DataTSPI)}
			ctx, leave := context.WithCancel(b.Context())
			s.Config.Notify = func(e *irig168.Event) {
				if e.Kind == irig168.EventData {
					received.Add(1)
				} else if e.Kind == irig168.EventEnded {
					leave()
				}
			}
			clients.Go(func() { o, _ := s.Run(ctx); lost.Add(o.Lost) })
		}
		r.awaitStreaming(sessions)
		m, began := r.mission("M"), time.Now()
		var busy time.Duration
		for i := range samples {
			time.Sleep(time.Until(began.Add(time.Duration(i+1) * 10 * time.Millisecond)))
			s := benchSample()
			must(b, m.PushSample("", s))
			busy += time.Since(s.Time)
		}
		took := time.Since(began)
		must(b, m.SetState(MissionComplete))
		clients.Wait()
		must(b, m.SetState(MissionRunning))
		b.ReportMetric(float64(received.Load())/took.Seconds()/float64(100*sessions), "x-speed-due")
		b.ReportMetric(float64(received.Load()), "received")
		b.ReportMetric(float64(lost.Load()), "lost")
		b.ReportMetric(100*busy.Seconds()/took.Seconds(), "%sending")
		if received.Load() != uint64(samples*sessions) {
			b.Errorf("%d received, %d lost", received.Load(), lost.Load())
		}
	}
}

// A sink is a subscriber on a loopback address of its own. It is outside Go's poller,
// so that no reader's work hides the sender's.
type sink struct {
	fd   int
	addr netip.AddrPort
}

func newSink(b *testing.B, n int, server netip.AddrPort, cfg irig168.ClientConfig) sink {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK, 0)
	must(b, err)
	b.Cleanup(func() { unix.Close(fd) })
	ip := [4]byte{127, 0, 1, byte(n)}
	must(b, unix.Bind(fd, &unix.SockaddrInet4{Addr: ip}))
	bound, err := unix.Getsockname(fd)
	must(b, err)
	cfg.Send = func(pdu []byte) {
		must(b, unix.Sendto(fd, pdu, 0, &unix.SockaddrInet4{Addr: server.Addr().As4(), Port: int(server.Port())}))
	}
	c, err := irig168.NewClient(cfg)
	must(b, err)
	c.Start(time.Now())
	return sink{fd, netip.AddrPortFrom(netip.AddrFrom4(ip), uint16(bound.(*unix.SockaddrInet4).Port))}
}

// drain empties the sinks, and returns how many datagrams of a size they held.
func drain(sinks []sink, size int) (count int) {
	buf := make([]byte, 2048)
	for _, s := range sinks {
		for n, err := unix.Read(s.fd, buf); err == nil; n, err = unix.Read(s.fd, buf) {
			if n == size {
				count++
			}
		}
	}
	return count
}

// bareSender returns a function that is one sendmmsg, prepared beforehand, of datagram to every sink.
func bareSender(b *testing.B, sinks []sink, datagram []byte) func() error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	must(b, err)
	b.Cleanup(func() { unix.Close(fd) })
	must(b, unix.Bind(fd, &unix.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	vector := &unix.Iovec{Base: &datagram[0]}
	vector.SetLen(len(datagram))
	headers := make([]struct {
		unix.Msghdr
		sent uint32
	}, len(sinks))
	for i, s := range sinks {
		to := &unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: s.addr.Addr().As4()}
		binary.BigEndian.PutUint16((*[2]byte)(unsafe.Pointer(&to.Port))[:], s.addr.Port())
		headers[i].Msghdr = unix.Msghdr{Name: (*byte)(unsafe.Pointer(to)), Namelen: unix.SizeofSockaddrInet4, Iov: vector, Iovlen: 1}
	}
	return func() error {
		if _, _, errno := unix.RawSyscall6(unix.SYS_SENDMMSG, uintptr(fd), uintptr(unsafe.Pointer(&headers[0])), uintptr(len(headers)), 0, 0, 0); errno != 0 {
			return errno
		}
		return nil
	}
}

// BenchmarkFanOut takes turns between the server and a bare sendmmsg of ready-made
// datagrams of the same size to the same sockets. Only the sending is timed,
// and the rates are those of the median turn.
func BenchmarkFanOut(b *testing.B) {
	for _, c := range []struct{ sessions, payload int }{{25, 44}, {255, 44}, {255, 1400}} {
		b.Run(fmt.Sprintf("sessions=%d/payload=%d", c.sessions, c.payload), func(b *testing.B) { fanOut(b, c.sessions, c.payload) })
	}
}

func fanOut(b *testing.B, sessions, payload int) {
	r := start(b, benchConfig)
	request, m, data := ask("M", irig168.DataTSPI), r.mission("M"), make([]byte, payload)
	push := func() error { return m.PushSample("", benchSample()) }
	if payload != 44 {
		request, m = ask("TM", irig168.DataTelemetry), r.mission("TM")
		push = func() error { return m.PushData(data) }
	}
	sinks, datagram := make([]sink, sessions), make([]byte, irig168.HeaderSize+payload)
	for i := range sinks {
		sinks[i] = newSink(b, i, r.listen, request)
	}
	bare := bareSender(b, sinks, datagram)
	r.awaitStreaming(sessions)
	timed := func(send func() error) time.Duration {
		began := time.Now()
		err := send()
		took := time.Since(began)
		must(b, err)
		if n := drain(sinks, len(datagram)); n != sessions {
			b.Fatalf("%d of %d datagrams arrived", n, sessions)
		}
		return took
	}
	var ours, baseline []time.Duration
	for b.Loop() {
		ours, baseline = append(ours, timed(push)), append(baseline, timed(bare))
	}
	rate := func(turns []time.Duration) float64 {
		slices.Sort(turns)
		return float64(sessions) / turns[len(turns)/2].Seconds()
	}
	b.ReportMetric(rate(ours), "PDU/s")
	b.ReportMetric(rate(baseline), "bare/s")
	b.ReportMetric(rate(ours)/rate(baseline), "x-speed-of-bare")
}
