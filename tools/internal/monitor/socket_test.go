package monitor

import (
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
)

func TestWithNoInterfaceNamedEveryLinkThatCanIsHeard(t *testing.T) {
	all, err := net.Interfaces()
	if err != nil {
		t.Fatal(err)
	}
	lo := all[slices.IndexFunc(all, func(link net.Interface) bool { return link.Flags&net.FlagLoopback != 0 })]
	links := []net.Interface{{Name: "gone", Index: 1 << 30, Flags: net.FlagUp | net.FlagMulticast}, {Name: "down", Index: lo.Index, Flags: net.FlagMulticast}, lo}
	group := netip.MustParseAddrPort("239.192.46.1:0")
	if _, _, err := open(group, "", func() ([]net.Interface, error) { return links[:2], nil }); err == nil {
		t.Error("opened with no link to hear")
	}
	conn, heard, err := open(group, "", func() ([]net.Interface, error) { return links, nil })
	if err != nil || !slices.Equal(heard, []string{lo.Name}) {
		t.Fatalf("hears %q: %v", heard, err)
	}
	defer conn.Close()
	sender, err := udp.Open(udp.Config{Interface: lo.Name})
	if err != nil {
		t.Fatal(err)
	}
	defer sender.Close()
	sender.Write([]byte("x"), netip.AddrPortFrom(group.Addr(), conn.LocalAddr().Port()))
	conn.SetReadDeadline(time.Now().Add(time.Minute))
	if n, _, err := conn.Read(make([]byte, 8)); n != 1 {
		t.Error(err)
	}
}
