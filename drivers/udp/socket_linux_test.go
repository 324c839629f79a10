//go:build !portableudp

package udp

import (
	"net/netip"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestNoAllocations(t *testing.T) {
	c := listen(t, Config{Groups: groups(1)})
	to, buf, in := at(group(0), c), make([]byte, 64), NewBatch(4, 64)
	out := []Message{{Data: buf, Addr: to}, {Data: buf, Addr: to}}
	allocs := testing.AllocsPerRun(100, func() {
		c.Write(buf, to)
		c.Read(buf[:1])
		c.WriteBatch(out)
		for got := 0; got < len(out); {
			n, err := c.ReadBatch(in)
			if err != nil {
				t.Fatal(err)
			}
			got += n
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations a round", allocs)
	}
}

func TestManyGroupsOnOneSocket(t *testing.T) {
	for _, n := range []int{200, MaxGroups} {
		c := listen(t, Config{Groups: groups(n)})
		other := listen(t, Config{Addr: c.LocalAddr(), Groups: []netip.Addr{group(n)}})
		out := listen(t, Config{})
		for _, g := range groups(n) {
			send(t, out, "foreign", at(group(n), c))
			expect(t, other, "foreign")
			send(t, out, "own", at(g, c))
			if m := expect(t, c, "own"); m.Dst != g || m.Addr != at(localhost, out) {
				t.Fatalf("from %v to %v, want from localhost to %v", m.Addr, m.Dst, g)
			}
		}
		other.Close()
		send(t, out, "unicast", at(localhost, c))
		expect(t, c, "unicast")
		c.Close()
	}
}

func TestBroadcastReachesEverySharer(t *testing.T) {
	a := listen(t, Config{Shared: true})
	b := listen(t, Config{Addr: a.LocalAddr(), Shared: true})
	for _, ip := range []string{"127.255.255.255", "255.255.255.255"} {
		send(t, a, ip, at(netip.MustParseAddr(ip), a))
		expect(t, a, ip)
		expect(t, b, ip)
	}
}

func TestTTLAndDSCPAreOnTheWire(t *testing.T) {
	in := listen(t, Config{Groups: groups(1)})
	control(in.sys.raw, option{"", unix.IPPROTO_IP, unix.IP_RECVTTL, 1}.set)
	control(in.sys.raw, option{"", unix.IPPROTO_IP, unix.IP_RECVTOS, 1}.set)
	out := listen(t, Config{TTL: 9, DSCP: 46})
	for _, ip := range []netip.Addr{localhost, group(0)} {
		send(t, out, "x", at(ip, in))
		oob := make([]byte, 256)
		_, n, _, _, err := in.udp.ReadMsgUDPAddrPort(make([]byte, 1), oob)
		if err != nil {
			t.Fatal(err)
		}
		got := map[int32]byte{}
		msgs, _ := unix.ParseSocketControlMessage(oob[:n])
		for _, m := range msgs {
			got[m.Header.Type] = m.Data[0]
		}
		if got[unix.IP_TTL] != 9 || got[unix.IP_TOS] != 46<<2 {
			t.Errorf("to %v: TTL %d, TOS %#x", ip, got[unix.IP_TTL], got[unix.IP_TOS])
		}
	}
}

func TestOverflowIsCounted(t *testing.T) {
	c := listen(t, Config{ReadBuffer: 4096})
	for range 100 {
		send(t, c, strings.Repeat("x", 1000), at(localhost, c))
	}
	if n := c.Dropped(); n < 50 || n > 99 {
		t.Errorf("dropped %d of 100 with room for a few", n)
	}
}

// isolate moves the test into a network namespace with two links and no route.
func isolate(t *testing.T) {
	runtime.LockOSThread() // never unlocked: the thread ends with the test
	if err := unix.Unshare(unix.CLONE_NEWNET); err != nil {
		t.Skipf("needs a network namespace: %v", err)
	}
	ip := exec.Command("ip", "-batch", "-")
	ip.Stdin = strings.NewReader(`link add a0 up type veth peer name a1
		link add b0 up type veth peer name b1
		link set a1 up
		link set b1 up
		addr add 192.0.2.1/32 dev a0
		addr add 192.0.2.2/32 dev b0
	`)
	if out, err := ip.CombinedOutput(); err != nil {
		t.Skipf("needs iproute2 and veth: %v %s", err, out)
	}
}

func TestInterfacesStayApartWithNoRoute(t *testing.T) {
	isolate(t)
	for _, n := range []int{1, 200} {
		a := listen(t, Config{Interface: "a0", Groups: groups(n)})
		b := listen(t, Config{Interface: "b0", Groups: groups(n), Addr: a.LocalAddr()})
		quiet := listen(t, Config{Interface: "a0", NoLoopback: true})
		to := at(group(n-1), a)
		send(t, quiet, "not looped", to)
		for range 2 {
			send(t, a, "on a", to)
			send(t, b, "on b", to)
			expect(t, a, "on a")
			expect(t, b, "on b")
		}
	}
	if _, err := Open(Config{Groups: groups(1)}); err == nil || !strings.Contains(err.Error(), "name an interface") {
		t.Errorf("no interface and no route: %v", err)
	}
}
