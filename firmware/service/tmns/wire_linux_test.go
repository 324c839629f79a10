package tmns

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/rcsource"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/tos"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
)

// isolated runs the test again in a process with a network and mounts of its
// own, where the standard's fixed ports are free. It returns true there.
func isolated(t *testing.T) bool {
	const variable = "TMNS_TEST_ISOLATED"
	if os.Getenv(variable) != "" {
		fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
		must(t, err)
		defer unix.Close(fd)
		lo, _ := unix.NewIfreq("lo")
		lo.SetUint16(unix.IFF_UP)
		if err := unix.IoctlIfreq(fd, unix.SIOCSIFFLAGS, lo); err != nil {
			t.Skipf("this namespace's loopback cannot be brought up: %v", err)
		}
		return true
	}
	t.Parallel()
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), variable+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  unix.CLONE_NEWUSER | unix.CLONE_NEWNET | unix.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	switch out, err := cmd.CombinedOutput(); {
	case cmd.ProcessState == nil:
		t.Skipf("needs user namespaces: %v", err)
	case err != nil:
		t.Errorf("%v\n%s", err, out)
	case bytes.Contains(out, []byte("--- SKIP")):
		t.Skipf("%s", out)
	}
	return false
}

func TestSection26_3_2_AddressAndPortPrecedenceOnTheWire(t *testing.T) {
	if !isolated(t) {
		return
	}
	n := newNode(t, func(doc *mdl.Document) { doc.Messages[1].Port, doc.Messages[3].Address = 0, netip.Addr{} }).up(recorder)
	own, usual := n.hear(1), open(t, udp.Config{Addr: udp.Port(55555), Groups: []netip.Addr{group(2)}})
	for _, c := range []struct {
		mdid uint32
		sink *udp.Conn
		to   string
	}{{1, own, "239.26.0.1"}, {2, usual, "239.26.0.2"}, {4, usual, "255.255.255.255"}} {
		must(t, n.Push(c.mdid, 0, 0, pkg(10, 0, "")))
		batch := udp.NewBatch(1, 100)
		c.sink.SetReadDeadline(time.Now().Add(patience))
		if _, err := c.sink.ReadBatch(batch); err != nil || batch[0].Dst.String() != c.to {
			t.Errorf("MDID %d went to %v: %v", c.mdid, batch[0].Dst, err)
		}
	}
}

func TestSection26_4_1_BothEndsDefaultToPort55554(t *testing.T) {
	if !isolated(t) {
		return
	}
	n := newNode(t, nil).up("record = true")
	must(t, n.out.Write(append([]byte{0x10, 0, 0, 0, 0, 0, 0, 7}, endOfData[8:]...), netip.MustParseAddrPort("255.255.255.255:55555")))
	eventually(t, "the broadcast is heard", func() bool { return n.log.Head() > 0 })
	s, err := rcsink.Open(context.Background(), rcsink.Config{URI: rtsp.URI{Host: "127.0.0.1"}})
	must(t, err)
	defer s.Close()
	_, err = s.Play(rtsp.Everything(), rtsp.Rate{})
	if must(t, err); n.status().RTSP.Address != "0.0.0.0:55554" {
		t.Errorf("listening on %s", n.status().RTSP.Address)
	}
	expect(t, drain(t, s), "7#0@0")
}

func TestCheckReportsAFullDiskWhileLiveTrafficGoesOn(t *testing.T) {
	if !isolated(t) {
		return
	}
	n := newNode(t, nil)
	card := filepath.Join(n.dir, "card")
	must(t, os.Mkdir(card, 0o700))
	if err := unix.Mount("tmpfs", card, "tmpfs", 0, "size=1m"); err != nil {
		t.Skipf("needs a small file system: %v", err)
	}
	t.Cleanup(func() { unix.Unmount(card, unix.MNT_DETACH) })
	must(t, os.WriteFile(filepath.Join(card, "other"), make([]byte, 800<<10), 0o600))
	live := n.up(recorder+`record_dir = "card"`).play("", "Range: ptp-clock=start-")
	n.bulk(0, 500, 1000)
	n.await("storage", diag.Fail, "the disk is full")
	n.bulk(500, 600, 1000)
	live.take(600)
	must(t, os.Remove(filepath.Join(card, "other")))
	eventually(t, "the backlog is saved", func() bool { st := n.status().Recorder; return st.Messages == 600 && st.Error == "" })
}

func TestCheckReportsDatagramsThatCannotLeave(t *testing.T) {
	if !isolated(t) {
		return
	}
	n := newNode(t, func(doc *mdl.Document) { doc.Messages[0].Address = netip.MustParseAddr("192.0.2.1") })
	n.load(`mdl = "bench.xml"; role = "dau"`)
	n.source.Interface = "" // so that the namespace's empty routing table decides
	must(t, n.run().Push(1, 0, 0, pkg(10, 0, "")))
	n.await("sending", diag.Warn, "network is unreachable")
}

// marks returns the DSCP and TTL of the next datagram that comes to a port after send.
func marks(t *testing.T, to netip.AddrPort, send func(port int)) (dscp, ttl uint8) {
	t.Helper()
	lo, err := net.InterfaceByName("lo")
	must(t, err)
	conn, err := net.ListenMulticastUDP("udp4", lo, net.UDPAddrFromAddrPort(to))
	must(t, err)
	defer conn.Close()
	raw, _ := conn.SyscallConn()
	raw.Control(func(fd uintptr) {
		unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_RECVTOS, 1)
		unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_RECVTTL, 1)
	})
	send(conn.LocalAddr().(*net.UDPAddr).Port)
	conn.SetDeadline(time.Now().Add(patience))
	oob := make([]byte, 128)
	_, size, _, _, err := conn.ReadMsgUDP(make([]byte, 100), oob)
	must(t, err)
	messages, _ := unix.ParseSocketControlMessage(oob[:size])
	got := map[int32]uint8{}
	for _, m := range messages {
		got[m.Header.Type] = m.Data[0]
	}
	return got[unix.IP_TOS] >> 2, got[unix.IP_TTL]
}

func TestSection26_2_1_DSCPAndTTLComeFromTheMDL(t *testing.T) {
	n := start(t, `role = "dau"`)
	if dscp, ttl := marks(t, n.Message(1).Destination(), func(int) { must(t, n.Push(1, 0, 0, pkg(10, 0, ""))) }); dscp != 46 || ttl != 9 {
		t.Errorf("DSCP %d, TTL %d", dscp, ttl)
	}
}

func TestSection26_4_1_4_DeliveryDSCPMarksTheDataChannel(t *testing.T) {
	n := start(t, `destinations = ["239.26.9.3"]`)
	n.feed(message(1, 10))
	for list, want := range map[string]uint8{"&1/": 0, "&1/-p/-o//34": 34} {
		l, err := rcsource.Listen(context.Background(), netip.MustParseAddrPort("127.0.0.1:0"), "")
		must(t, err)
		defer l.Close()
		c := n.dialWith(tos.Dialer(10), list)
		c.ask(200, "SETUP", fmt.Sprint("Transport: TMNS/TMNSP/TCP;client_port=", l.Addr().(*net.TCPAddr).Port))
		raw, _ := c.accept(l).data.(*net.TCPConn).SyscallConn()
		if got := tos.Origin(raw); got != want {
			t.Errorf("%s by TCP: DSCP %d", list, got)
		}
		dscp, ttl := marks(t, netip.AddrPortFrom(netip.MustParseAddr("239.26.9.3"), open(t, udp.Config{Shared: true}).LocalAddr().Port()), func(port int) {
			c = n.dial(list)
			c.ask(200, "SETUP", fmt.Sprint("Transport: TMNS/TMNSP/UDP;multicast;destination=239.26.9.3;ttl=5;client_port=", port))
			c.ask(200, "PLAY")
		})
		if dscp != want || ttl != 5 {
			t.Errorf("%s by UDP: DSCP %d, TTL %d", list, dscp, ttl)
		}
	}
}

// Both ends are in this process, so their sockets can be asked how they mark.
func TestSection26_4_1_ControlChannelHasTheSinksDSCPInBothDirections(t *testing.T) {
	n := newNode(t, nil).up(recorder)
	n.connect("", rcsink.Config{ControlDSCP: 26})
	port, marked := int(netip.MustParseAddrPort(n.status().RTSP.Address).Port()), 0
	for fd := range 1024 {
		local, _ := unix.Getsockname(fd)
		peer, _ := unix.Getpeername(fd)
		a, _ := local.(*unix.SockaddrInet4)
		if b, _ := peer.(*unix.SockaddrInet4); a != nil && b != nil && (a.Port == port || b.Port == port) {
			if value, _ := unix.GetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_TOS); value>>2 == 26 {
				marked++
			}
		}
	}
	if marked != 2 {
		t.Errorf("%d of the 2 ends mark with DSCP 26", marked)
	}
}
