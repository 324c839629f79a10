// Package air is a lossy radio net on loopback. Each gateway gets a multicast
// group of its own, and what it sends there is relayed to the others' groups.
package air

import (
	"errors"
	"net/netip"
	"sync"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/tools/internal/launch"
)

// A Filter is given each datagram and the station that sent it, and returns
// which stations hear it. Calls come one at a time.
type Filter func(from int, datagram []byte) (hears func(to int) bool)

// A Net relays between its stations until it is closed.
type Net struct {
	// Groups has each station's value for jdss.group.
	Groups []netip.AddrPort

	out     *udp.Conn
	in      []*udp.Conn
	running sync.WaitGroup
	mu      sync.Mutex
}

// Open starts a net.
func Open(stations int, filter Filter) (*Net, error) {
	out, err := udp.Open(udp.Config{Interface: launch.Loopback()})
	if err != nil {
		return nil, err
	}
	n := &Net{out: out}
	for i := range stations {
		group := netip.AddrFrom4([4]byte{239, 46, 78, byte(i + 1)})
		port, err := launch.FreePort()
		var in *udp.Conn
		if err == nil {
			in, err = udp.Open(udp.Config{Addr: udp.Port(port), Interface: launch.Loopback(), Groups: []netip.Addr{group}, ReadBuffer: 1 << 20})
		}
		if err != nil {
			return nil, errors.Join(err, n.Close())
		}
		n.Groups, n.in = append(n.Groups, netip.AddrPortFrom(group, port)), append(n.in, in)
	}
	for i := range stations {
		n.running.Go(func() { n.relay(i, filter) })
	}
	return n, nil
}

func (n *Net) relay(from int, filter Filter) {
	for buf := make([]byte, udp.MaxPayload); ; {
		size, source, err := n.in[from].Read(buf)
		if err != nil {
			return
		}
		if source.Port() == n.out.LocalAddr().Port() {
			continue // relayed already
		}
		n.mu.Lock()
		hears := filter(from, buf[:size])
		for to, group := range n.Groups {
			if to != from && hears(to) {
				_ = n.out.Write(buf[:size], group) // one more loss
			}
		}
		n.mu.Unlock()
	}
}

// Close stops the net.
func (n *Net) Close() error {
	var err error
	for _, in := range n.in {
		err = errors.Join(err, in.Close())
	}
	n.running.Wait()
	return errors.Join(err, n.out.Close())
}

// QuickTimers is the config table that makes a gateway repair in a moment what takes minutes on a radio.
const QuickTimers = `
[jdss.timers]
heartbeat_interval = "500ms"
presence_interval = "500ms"
sync_request_standard_interval = "1s"
sync_request_min_interval = "200ms"
sync_request_max_messages_per_standard_interval = 4
sync_request_random_back_off_timer_interval = "100ms"
sync_reply_standard_interval = "1s"
sync_reply_min_interval = "50ms"
sync_reply_max_messages_per_standard_interval = 8
`
