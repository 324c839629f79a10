package radio

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/usb"
)

func TestDerivedAddressesAreDistinctAndShareASubnet(t *testing.T) {
	seen, subnet := map[netip.Prefix]bool{}, netip.MustParsePrefix("10.44.0.0/14")
	for source := range 1 << 18 {
		p := DeriveAddress(uint16(source>>8), uint8(source))
		if seen[p] || p.Masked() != subnet {
			t.Fatalf("source %d has %s", source, p)
		}
		seen[p] = true
	}
}

func TestResetsBackOffAndAreForgiven(t *testing.T) {
	var p resetPolicy
	now := time.Unix(1e9, 0)
	wait := func() time.Duration { return p.next(now, true, time.Minute).Sub(now) / time.Minute }
	var waits []time.Duration
	for range 6 {
		waits = append(waits, wait())
		now = now.Add(wait() * time.Minute)
		p.done(now)
	}
	for _, works := range []time.Duration{time.Minute, forgiveAfter} {
		if due := p.next(now, false, time.Minute); !due.IsZero() {
			t.Errorf("a working radio is due at %v", due)
		}
		now = now.Add(works)
		waits = append(waits, wait())
	}
	if want := []time.Duration{1, 2, 4, 8, 15, 15, 15, 1}; !slices.Equal(waits, want) {
		t.Errorf("waited %d minutes, want %d", waits, want)
	}
}

func TestWhoCountsAsARival(t *testing.T) {
	low, ours, high := []byte{2, 0, 0, 0, 0, 1}, []byte{2, 0, 0, 0, 0, 2}, []byte{2, 0, 0, 0, 0, 3}
	addr, other, none := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2"), netip.IPv4Unspecified()
	for name, c := range map[string]struct {
		frame         []byte
		claimed, want bool
	}{
		"a user of the address":      {arpRequest(high, addr, other), true, true},
		"our own frame, reflected":   {arpRequest(ours, addr, addr), true, false},
		"someone asking for us":      {arpRequest(low, other, addr), false, false},
		"a prober with a lower MAC":  {arpRequest(low, none, addr), false, true},
		"a prober with a higher MAC": {arpRequest(high, none, addr), false, false},
		"a prober that comes late":   {arpRequest(low, none, addr), true, false},
		"a short frame":              {arpRequest(high, addr, addr)[:41], true, false},
	} {
		if got := rival(c.frame, ours, addr, c.claimed) != nil; got != c.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestASecondRadioDoesNotDisplaceTheFirst(t *testing.T) {
	ecm := []usb.Config{{Number: 1, Interfaces: []usb.Interface{{Class: 2, Subclass: 6}}}}
	a, b := usb.Device{Port: "1-1", Serial: "a", Configs: ecm}, usb.Device{Port: "1-2", Serial: "b", Configs: ecm}
	f := usbFinder{devices: []usb.Device{{Port: "1-0"}, b}}
	f.choose(usb.Match{})
	f.devices = []usb.Device{a, b}
	if f.choose(usb.Match{}); f.radio.Serial != "b" || f.plugs != 1 {
		t.Errorf("chose %v after %d plugs", f.radio, f.plugs)
	}
	if f.choose(usb.Match{Serial: "c"}); f.radio != nil {
		t.Errorf("chose %v", f.radio)
	}
}
