package fanout

import (
	"errors"
	"net"
	"net/netip"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T, addr string) *Socket {
	s, err := Listen(netip.MustParseAddrPort(addr), func(id uint8, _ netip.AddrPort, err error) { t.Errorf("lane %d: %v", id, err) })
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func next(t *testing.T, s *Socket) Arrival {
	t.Helper()
	deadline := time.Now().Add(30 * time.Second)
	for s.SetDeadline(deadline); time.Now().Before(deadline); must(t, s.Wait()) {
		if a, ok := s.Next(); ok {
			return a
		}
	}
	t.Fatal("nothing arrived")
	return Arrival{}
}

// call has a new peer say hello to s at ip. It hears answers from that address only.
func call(t *testing.T, s *Socket, ip string) (*net.UDPConn, netip.AddrPort) {
	c, err := net.DialUDP("udp4", nil, &net.UDPAddr{IP: net.ParseIP(ip), Port: int(s.Addr().Port())})
	must(t, err)
	t.Cleanup(func() { c.Close() })
	c.SetDeadline(time.Now().Add(30 * time.Second))
	c.Write([]byte("hello"))
	return c, next(t, s).From
}

func send(s *Socket, id uint8, to netip.AddrPort, b []byte) {
	s.Send(id, to, b)
	s.Flush()
}

func hear(t *testing.T, c *net.UDPConn, want string) {
	t.Helper()
	b := make([]byte, 64)
	if n, err := c.Read(b); err != nil || string(b[:n]) != want {
		t.Fatalf("heard %q, %v; want %q", b[:n], err, want)
	}
}

// isolate moves the test into a network namespace of its own, where only loopback is up.
func isolate(t *testing.T) {
	runtime.LockOSThread() // never unlocked, so the thread ends with the test
	if err := unix.Unshare(unix.CLONE_NEWNET); err != nil {
		t.Skipf("needs a network namespace: %v", err)
	}
	must(t, netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: 1}}))
}

func TestLanesCarryBothWaysAndLeaveTheListenerOpen(t *testing.T) {
	s := listen(t, "127.0.0.1:0")
	for id := range uint8(20) {
		c, from := call(t, s, "127.0.0.1")
		must(t, s.Open(id+1, from))
		send(s, id+1, from, []byte("down"))
		hear(t, c, "down")
		c.Write([]byte("up"))
		if a := next(t, s); string(a.Data) != "up" || a.From != from {
			t.Fatalf("lane %d: %+v", id+1, a)
		}
	}
	if _, err := Listen(s.Addr(), nil); !errors.Is(err, syscall.EADDRINUSE) {
		t.Errorf("a second server on the port: %v", err)
	}
}

func TestAClosedPortIsReported(t *testing.T) {
	s := listen(t, "127.0.0.1:0")
	c, from := call(t, s, "127.0.0.1")
	must(t, s.Open(7, from))
	c.Close()
	send(s, 7, from, []byte("anyone?"))
	if a := next(t, s); a.Refused != 7 {
		t.Errorf("%+v", a)
	}
}

func TestAnswersComeFromTheAddressCalled(t *testing.T) {
	isolate(t)
	s := listen(t, "0.0.0.0:0")
	c, from := call(t, s, "127.0.0.9")
	send(s, 0, from, []byte("listener"))
	hear(t, c, "listener")
	must(t, s.Open(1, from))
	send(s, 1, from, []byte("lane"))
	hear(t, c, "lane")
}

// The stuck peer is on a link where nobody answers ARP, so its datagrams wait in the kernel.
func TestAStuckPeerDelaysNoOther(t *testing.T) {
	isolate(t)
	link := &netlink.Veth{LinkAttrs: netlink.LinkAttrs{Name: "near"}, PeerName: "far"}
	must(t, netlink.LinkAdd(link))
	addr, _ := netlink.ParseAddr("192.0.2.1/24")
	far, err := netlink.LinkByName("far")
	must(t, errors.Join(err, netlink.AddrAdd(link, addr), netlink.LinkSetUp(link), netlink.LinkSetUp(far)))

	s := listen(t, "192.0.2.1:0")
	c, from := call(t, s, "192.0.2.1")
	stuck := netip.MustParseAddrPort("192.0.2.2:4000")
	must(t, errors.Join(s.Open(1, stuck), s.Open(2, from)))
	for _, id := range []int{1, trunk} {
		must(t, unix.SetsockoptInt(s.lanes[id].fd, unix.SOL_SOCKET, unix.SO_SNDBUF, 16<<10)) // below ARP's own limit
	}
	full := 0
	s.failed = func(id uint8, _ netip.AddrPort, err error) {
		if full++; id != 1 || err != unix.EAGAIN {
			t.Errorf("lane %d: %v", id, err)
		}
	}
	for range 500 {
		s.Send(1, stuck, make([]byte, 1400))
		send(s, 2, from, []byte("on time"))
		hear(t, c, "on time")
	}
	if full == 0 {
		t.Error("the stuck lane never filled")
	}
	newcomer, from := call(t, s, "192.0.2.1")
	send(s, 0, from, []byte("welcome"))
	hear(t, newcomer, "welcome")
}

func TestTheLoopDoesNotAllocate(t *testing.T) {
	s := listen(t, "127.0.0.1:0")
	c, from := call(t, s, "127.0.0.1")
	must(t, s.Open(1, from))
	b := make([]byte, 8)
	if n := testing.AllocsPerRun(100, func() {
		c.Write(b)
		next(t, s)
		send(s, 0, from, b)
		send(s, 1, from, b)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAPastDeadlineDoesNotStarveReading(t *testing.T) {
	s := listen(t, "127.0.0.1:0")
	c, _ := call(t, s, "127.0.0.1")
	c.Write([]byte("still here"))
	s.SetDeadline(time.Unix(1, 0))
	for giveUp := time.Now().Add(30 * time.Second); time.Now().Before(giveUp); must(t, s.Wait()) {
		if _, ok := s.Next(); ok {
			return
		}
	}
	t.Error("nothing arrived")
}
