package radio

import (
	"bytes"
	"net"
	"net/netip"
	"sync"
	"testing"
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

func TestNothingIsSentInSilenceAndTheAddressIsCheckedAfter(t *testing.T) {
	if !isolated(t) {
		return
	}
	o, silence := static, &lever{on: true, changed: make(chan struct{})}
	o.Silence = silence
	f := start(t, o)
	p := f.plug(1)
	if s := f.reach(Up); !s.Silent {
		t.Errorf("%+v", s)
	}
	conn, err := net.Dial("udp", "239.46.77.1:9")
	must(t, err)
	conn.Write([]byte("secret"))

	silence.flip()
	first := make([]byte, 2048)
	n, err := p.Read(first)
	must(t, err)
	if probe := arpRequest(p.link.Attrs().HardwareAddr, netip.IPv4Unspecified(), o.Address.Addr()); !bytes.Equal(first[:n], probe) {
		t.Errorf("the first frame on the air was %q", first[:n])
	}
	conn.Write([]byte("spoken"))
	for !bytes.Contains(first[:n], []byte("spoken")) {
		n, err = p.Read(first)
		if must(t, err); bytes.Contains(first[:n], []byte("secret")) {
			t.Fatal("a packet was sent in silence")
		}
	}
}
