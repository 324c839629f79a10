package udp

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"testing"
	"time"
)

var localhost = netip.MustParseAddr("127.0.0.1")

func group(i int) netip.Addr { return netip.AddrFrom4([4]byte{239, 77, byte(i >> 8), byte(i)}) }

func groups(n int) []netip.Addr {
	all := make([]netip.Addr, n)
	for i := range all {
		all[i] = group(i)
	}
	return all
}

// listen opens a socket, by default on the loopback interface.
func listen(t testing.TB, cfg Config) *Conn {
	t.Helper()
	if cfg.Interface == "" {
		cfg.Interface = "lo"
	}
	c, err := Open(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	c.SetReadDeadline(time.Now().Add(time.Minute))
	return c
}

func at(ip netip.Addr, c *Conn) netip.AddrPort { return netip.AddrPortFrom(ip, c.LocalAddr().Port()) }

func send(t testing.TB, c *Conn, text string, to netip.AddrPort) {
	t.Helper()
	if err := c.Write([]byte(text), to); err != nil {
		t.Fatal(err)
	}
}

func expect(t testing.TB, c *Conn, want string) Message {
	t.Helper()
	batch := NewBatch(1, 100)
	if _, err := c.ReadBatch(batch); err != nil || string(batch[0].Data) != want {
		t.Fatalf("read %q, %v; want %q", batch[0].Data, err, want)
	}
	return batch[0]
}

func TestUnicastReportsSender(t *testing.T) {
	a, b := listen(t, Config{}), listen(t, Config{})
	send(t, a, "ping", at(localhost, b))
	m := expect(t, b, "ping")
	if m.Addr != at(localhost, a) {
		t.Errorf("sender %v, want %v", m.Addr, at(localhost, a))
	}
	send(t, b, "", m.Addr)
	expect(t, a, "")
}

func TestGroupsThatShareAPortStayApart(t *testing.T) {
	one := listen(t, Config{Groups: []netip.Addr{group(1), group(1)}})
	port := Port(one.LocalAddr().Port())
	twin := listen(t, Config{Addr: port, Groups: []netip.Addr{group(1)}})
	two := listen(t, Config{Addr: port, Groups: []netip.Addr{group(2)}})
	out := listen(t, Config{})
	for _, round := range []string{"a", "b"} {
		send(t, out, "1"+round, at(group(1), one))
		send(t, out, "2"+round, at(group(2), one))
	}
	for _, round := range []string{"a", "b"} {
		expect(t, one, "1"+round)
		expect(t, twin, "1"+round)
		if m := expect(t, two, "2"+round); m.Addr.Port() != out.LocalAddr().Port() {
			t.Errorf("sender %v, want %v", m.Addr, at(localhost, out))
		}
	}
}

func TestUnsharedPortIsExclusive(t *testing.T) {
	first := listen(t, Config{})
	if c, err := Open(Config{Addr: first.LocalAddr(), Interface: "lo"}); err == nil {
		c.Close()
		t.Error("bound a port that is in use")
	}
}

func TestTruncationIsReported(t *testing.T) {
	c := listen(t, Config{})
	send(t, c, "12345", at(localhost, c))
	send(t, c, "1234", at(localhost, c))
	buf := make([]byte, 4, 100)
	if n, _, err := c.Read(buf); n != 4 || err != ErrTruncated {
		t.Errorf("long datagram: %d, %v", n, err)
	}
	if n, _, err := c.Read(buf); n != 4 || err != nil {
		t.Errorf("exact fit: %d, %v", n, err)
	}
}

func TestBatchHasADestinationPerMessage(t *testing.T) {
	sinks := []*Conn{listen(t, Config{}), listen(t, Config{})}
	batch := make([]Message, 2*MaxBatch+2)
	for i := range batch {
		batch[i] = Message{Data: []byte{byte(i)}, Addr: at(localhost, sinks[i%2])}
	}
	if n, err := listen(t, Config{}).WriteBatch(batch); n != len(batch) || err != nil {
		t.Fatalf("sent %d, %v", n, err)
	}
	in := NewBatch(100, 8)
	for next, sink := range sinks {
		for next < len(batch) {
			n, err := sink.ReadBatch(in)
			if err != nil {
				t.Fatal(err)
			}
			for _, m := range in[:n] {
				if len(m.Data) != 1 || int(m.Data[0]) != next {
					t.Fatalf("got %v, want [%d]", m.Data, next)
				}
				next += 2
			}
		}
	}
}

func TestBatchErrorNamesTheMessage(t *testing.T) {
	c := listen(t, Config{})
	good := Message{Data: []byte("x"), Addr: at(localhost, c)}
	for _, bad := range []Message{{Data: make([]byte, MaxPayload+1), Addr: good.Addr}, {}} {
		if n, err := c.WriteBatch([]Message{good, good, bad, good}); n != 2 || err == nil {
			t.Errorf("sent %d, %v; want 2 and an error", n, err)
		}
	}
}

func TestCloseAndDeadlineEndARead(t *testing.T) {
	c := listen(t, Config{})
	c.SetReadDeadline(time.Now().Add(time.Millisecond))
	if _, _, err := c.Read(nil); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("deadline: %v", err)
	}
	c.SetReadDeadline(time.Time{})
	time.AfterFunc(10*time.Millisecond, func() { c.Close() })
	if _, _, err := c.Read(nil); !errors.Is(err, net.ErrClosed) {
		t.Errorf("close: %v", err)
	}
}
