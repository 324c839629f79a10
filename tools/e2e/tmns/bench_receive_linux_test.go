package tmns_test

import (
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// bareLoop counts the datagrams that come to a port, with the node's socket buffer and batch size.
func bareLoop(b *testing.B, port uint16) (count *atomic.Uint64, stop func()) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	must(b, err)
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 4<<20) != nil {
		must(b, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, 4<<20))
	}
	must(b, unix.Bind(fd, &unix.SockaddrInet4{Port: int(port)}))
	for i := range uint32(groups) {
		join := unix.IPMreq{Multiaddr: group(i).As4(), Interface: [4]byte{127, 0, 0, 1}}
		must(b, unix.SetsockoptIPMreq(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &join))
	}
	headers := make([]struct {
		unix.Msghdr
		length uint32
	}, 32)
	for i := range headers {
		headers[i].Iov, headers[i].Iovlen = &unix.Iovec{Base: &make([]byte, 65507)[0], Len: 65507}, 1
	}
	var stopping atomic.Bool
	count, done := new(atomic.Uint64), make(chan struct{})
	go func() {
		defer close(done)
		for !stopping.Load() {
			n, _, errno := unix.Syscall6(unix.SYS_RECVMMSG, uintptr(fd), uintptr(unsafe.Pointer(&headers[0])), uintptr(len(headers)), unix.MSG_WAITFORONE, 0, 0)
			if errno == 0 {
				count.Add(uint64(n))
			}
		}
	}()
	return count, func() {
		stopping.Store(true)
		unix.Shutdown(fd, unix.SHUT_RD)
		<-done
		unix.Close(fd)
	}
}

// offer sends for a second, at no more than the given rate. It does not make up
// for time in which it could not run. It returns the rate reached.
func (s *sender) offer(rate float64) float64 {
	began, due := time.Now(), time.Duration(0)
	for now := due; now < time.Second; now = time.Since(began) {
		if now < due {
			unix.Nanosleep(&unix.Timespec{Nsec: 50e3}, nil)
			continue
		}
		s.burst()
		due = max(due, now-time.Millisecond) + time.Duration(float64(len(s.batch))/rate*1e9)
	}
	return float64(s.next) / time.Since(began).Seconds()
}

// settled waits until a count is complete, or has stopped rising.
func settled(count func() uint64, want uint32) bool {
	for last := uint64(0); count() != uint64(want); time.Sleep(300 * time.Millisecond) {
		if count() == last {
			return false
		}
		last = count()
	}
	return true
}

// A search looks for the highest rate at which a trial loses nothing.
type search struct {
	trial        func(rate float64) (reached float64, whole bool)
	best         float64 // reached
	passed, next float64 // offered
}

// step raises the rate after a success. After a loss it goes half-way back to the last success.
func (s *search) step() {
	reached, whole := s.trial(s.next)
	if whole {
		s.best, s.passed, s.next = max(s.best, reached), s.next, 1.25*s.next
	} else if s.passed > 0 && s.passed < s.next {
		s.next = (s.passed + s.next) / 2
	} else {
		s.next = 0.75 * min(s.next, reached)
	}
	s.next = min(s.next, max(s.best, reached)*2)
}

// BenchmarkReceiveAndRecord compares the highest rate at which a node records
// every message with that at which a bare recvmmsg loop hears every one.
func BenchmarkReceiveAndRecord(b *testing.B) {
	for _, c := range []struct {
		mdids uint32
		size  int
	}{{4, 1000}, {40, 1000}, {4, 100}, {4, 10000}} {
		b.Run(fmt.Sprintf("%dMDIDs/%dB", c.mdids, c.size), func(b *testing.B) {
			bare := search{next: 1e9, trial: func(rate float64) (float64, bool) {
				port := rig.FreePort(b)
				count, stop := bareLoop(b, port)
				defer stop()
				s := newSender(b, port, c.mdids, c.size)
				reached := s.offer(rate)
				return reached, settled(count.Load, s.next)
			}}
			node := search{next: 1e9, trial: func(rate float64) (float64, bool) {
				r := record(b, c.mdids, "record_size = '8GiB'")
				defer func() { must(b, errors.Join(r.Stop(), os.RemoveAll(r.path("a.state")))) }()
				s := newSender(b, r.port, c.mdids, c.size)
				reached := s.offer(rate)
				time.Sleep(600 * time.Millisecond) // the last block is written after half a sync interval
				whole := settled(func() uint64 { return r.status().Recorder.Messages }, s.next)
				if st := r.status(); !whole {
					b.Logf("at %.0f a second, the socket dropped %d and the recorder missed %d", reached, st.SocketDrops, st.Received-st.Recorder.Messages)
				}
				return reached, whole
			}}
			for range 10 {
				bare.step()
				node.step()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(bare.best, "bare-msg/s")
			b.ReportMetric(node.best, "node-msg/s")
			b.ReportMetric(node.best/bare.best, "x-speed-of-bare")
		})
	}
}
