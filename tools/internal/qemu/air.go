//go:build linux

package qemu

import (
	"net"
	"net/netip"
	"sync"
	"testing"
)

// An Air is a radio net: a hub on loopback that passes each Ethernet frame from one guest's radio
// to the others.
type Air struct {
	conn *net.UDPConn

	mu       sync.Mutex
	guests   map[netip.AddrPort]bool
	stations []Station
}

// A Station is a host played by the test. It hears every frame, and returns its answer or nil.
type Station func(frame []byte) []byte

func listenOnLoopback(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	t.Helper()
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

// NewAir returns a net with nobody on it.
func NewAir(t *testing.T) *Air {
	t.Helper()
	conn, _ := listenOnLoopback(t)
	t.Cleanup(func() { conn.Close() })
	a := &Air{conn: conn, guests: map[netip.AddrPort]bool{}}
	go func() {
		frame := make([]byte, 65536)
		for n, from, err := conn.ReadFromUDPAddrPort(frame); err == nil; n, from, err = conn.ReadFromUDPAddrPort(frame) {
			a.carry(frame[:n], from)
		}
	}()
	return a
}

// Add puts a station on the net.
func (a *Air) Add(s Station) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.stations = append(a.stations, s)
}

// join returns an address for a guest to listen on, and a function to call before it stops doing so.
func (a *Air) join(t *testing.T) (guest netip.AddrPort, leave func()) {
	free, guest := listenOnLoopback(t)
	free.Close()
	a.mu.Lock()
	defer a.mu.Unlock()
	a.guests[guest] = true
	return guest, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		delete(a.guests, guest)
	}
}

// carry ignores failed writes, which are frames lost on the air.
func (a *Air) carry(frame []byte, from netip.AddrPort) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for guest := range a.guests {
		if guest != from {
			a.conn.WriteToUDPAddrPort(frame, guest)
		}
	}
	for _, s := range a.stations {
		if answer := s(frame); answer != nil && a.guests[from] {
			a.conn.WriteToUDPAddrPort(answer, from)
		}
	}
}
