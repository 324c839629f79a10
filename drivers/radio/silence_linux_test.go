package radio

import (
	"bytes"
	"encoding/binary"
	"net"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

type lever struct {
	mu      sync.Mutex
	on      bool
	changed chan struct{}
}

func (l *lever) Get() (bool, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.on, l.changed
}

func (l *lever) flip() {
	l.mu.Lock()
	defer l.mu.Unlock()
	close(l.changed)
	l.on, l.changed = !l.on, make(chan struct{})
}

// quiet requires that no frame waits at the tap. The kernel hands a tap each frame as it is sent.
func (p *tap) quiet(t *testing.T) {
	t.Helper()
	frame := make([]byte, 2048)
	must(t, p.SetReadDeadline(time.Now().Add(100*time.Millisecond)))
	if n, err := p.Read(frame); err == nil {
		t.Fatalf("sent in silence: %x", frame[:n])
	}
	must(t, p.SetReadDeadline(time.Now().Add(time.Minute)))
}

// await reads frames until one of an Ethernet type that holds the given bytes.
func (p *tap) await(t *testing.T, etherType uint16, content string) {
	t.Helper()
	for frame := make([]byte, 2048); ; {
		n, err := p.Read(frame)
		if must(t, err); bytes.Contains(frame[:n], []byte("secret")) {
			t.Fatal("what was sent in silence went out after it")
		}
		if binary.BigEndian.Uint16(frame[12:]) == etherType && bytes.Contains(frame[:n], []byte(content)) {
			return
		}
	}
}

func write(t *testing.T, to, text string) {
	conn, err := net.Dial("udp", to)
	must(t, err)
	conn.Write([]byte(text))
	conn.Close()
}

func TestSilenceStopsARPAndIGMPAndOutlastsTheProcess(t *testing.T) {
	if !isolated(t) {
		return
	}
	o, silence := static, &lever{on: true, changed: make(chan struct{})}
	o.Silence = silence
	f := start(t, o)
	p := f.plug(1)
	s := f.reach(Up)
	iface, err := net.InterfaceByIndex(s.Index)
	must(t, err)
	member, err := net.ListenMulticastUDP("udp4", iface, &net.UDPAddr{IP: net.IPv4(239, 46, 77, 1), Port: 9})
	must(t, err)
	write(t, "239.46.77.1:9", "secret")
	write(t, "10.46.16.2:9", "secret")
	p.Write(arpRequest(neighbourMAC, static.Address.Addr().Next(), static.Address.Addr()))
	if p.quiet(t); !s.Silent {
		t.Errorf("%+v", s)
	}
	member.Close()
	f.stop()
	p.quiet(t)

	o.Interface = s.Interface
	f = start(t, o)
	f.reach(Up)
	p.quiet(t)
	silence.flip()
	p.await(t, unix.ETH_P_ARP, "\x00\x00\x00\x00"+string(static.Address.Addr().AsSlice()))
	f.until("audible", func(s Status) bool { return s.State == Up && !s.Silent })
	write(t, "239.46.77.1:9", "spoken")
	p.await(t, unix.ETH_P_IP, "spoken")

	silence.flip()
	f.until("silent again", func(s Status) bool { return s.Silent })
	write(t, "239.46.77.1:9", "secret")
	silence.flip()
	p.await(t, unix.ETH_P_ARP, "")
}

func TestSilenceStopsDHCP(t *testing.T) {
	if !isolated(t) {
		return
	}
	silence := &lever{on: true, changed: make(chan struct{})}
	f := start(t, Options{DHCP: true, Silence: silence})
	p := f.plug(1)
	f.until("a try at DHCP", says("no lease"))
	p.quiet(t)
	silence.flip()
	const dhcpCookie = "\x63\x82\x53\x63"
	p.await(t, unix.ETH_P_IP, dhcpCookie)
}
