package radio

import (
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/drivers/usb"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

func load(t *testing.T, text string) (*radioService, *wiredService, error) {
	t.Helper()
	file, err := config.Parse("node.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	env := &service.Env{Log: slog.New(slog.DiscardHandler), Radio: new(service.Value[service.Link]), Ready: func() {},
		Find: func(string) service.Service { return nil }}
	return loadRadio(file.Root(), env).(*radioService), loadWired(file.Root(), env).(*wiredService), file.Err()
}

func TestSettings(t *testing.T) {
	r, w, err := load(t, `
		[radio]
		vendor = "0525"
		product = 0xA4A2
		port = "1-1.2"
		configuration = 2
		mtu = 576
		multicast_route = "239.46.0.0/16"
		[wired]
		address = "192.168.1.20/24"
		gateway = "192.168.1.1"`)
	wantRadio := radio.Options{Match: usb.Match{Vendor: 0x525, Product: 0xa4a2, Port: "1-1.2"}, Configuration: 2, MTU: 576,
		ResetAfter: 30 * time.Second, Multicast: netip.MustParsePrefix("239.46.0.0/16")}
	wantWired := radio.Options{Wired: true, DefaultRoute: true, Address: netip.MustParsePrefix("192.168.1.20/24"), Gateway: netip.MustParseAddr("192.168.1.1")}
	if err != nil || r.options != wantRadio || !r.derive || w.options != wantWired {
		t.Errorf("%+v\n%+v\n%v", r.options, w.options, err)
	}
	if r, _, _ := load(t, "radio.interface = 'eth1'"); r.derive || r.options.DHCP {
		t.Error("a named interface would be given an address")
	}
}

func TestBadSettingsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		`radio.address = "10.0.0.1"`:               "prefix length",
		`radio.address = "10.0.0.0/24"`:            "no host can have",
		`radio.address = "10.0.0.255/24"`:          "no host can have",
		`radio.address = "fe80::1/64"`:             "IPv4",
		`radio.vendor = "12345"`:                   "hexadecimal",
		`radio.port = "COM3"`:                      "USB port",
		`radio.reset_after = "1s"`:                 "too short",
		`radio.multicast_route = "10.0.0.0/8"`:     "multicast",
		`radio.interface = "../x"`:                 "interface's name",
		`radio = {interface = "lo", serial = "x"}`: "keep one",
		`wired.gateway = "10.0.0.1"`:               "static address",
		`wired.address = "auto"`:                   "for the radio",
	} {
		if _, _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "node.toml:1: ") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func failures(checks []diag.Check) string {
	var names []string
	for _, c := range checks {
		if c.Verdict != diag.Pass && c.Advice != "" {
			names = append(names, c.Name)
		}
	}
	return strings.Join(names, " ")
}

func TestEachFaultFailsOneCheck(t *testing.T) {
	for s, want := range map[Status]string{
		{State: radio.Absent}:                       "radio.present",
		{State: radio.NoDriver}:                     "radio.driver",
		{State: radio.NoCarrier}:                    "radio.carrier",
		{State: radio.NoAddress}:                    "radio.address",
		{State: radio.NoAddress, DuplicateMAC: "x"}: "radio.duplicate_address",
		{State: radio.Up, DuplicateMAC: "x"}:        "radio.duplicate_address",
		{State: radio.Up}:                           "",
	} {
		r, _, _ := load(t, "")
		if r.record(s); failures(r.Checks()) != want {
			t.Errorf("%+v: %+v", s, r.Checks())
		}
	}
}

func TestReEnumerationIsReportedWhileItLasts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _, _ := load(t, "")
		var got []string
		for i, gap := range []time.Duration{1, 1, 1, 1, 1, 120} {
			time.Sleep(gap * time.Second)
			r.record(Status{State: radio.Up, Plugs: i + 1})
			got = append(got, failures(r.Checks()))
		}
		if want := `["" "" "" "radio.stable" "radio.stable" ""]`; fmt.Sprintf("%q", got) != want {
			t.Errorf("got %q", got)
		}
	})
}

func TestSilenceOnAnInterfaceThatIsOnlyWatchedIsAWarning(t *testing.T) {
	r, _, _ := load(t, "radio.interface = 'eth1'")
	silence := new(service.Value[bool])
	r.silence = silence
	var got []string
	for _, c := range [][2]bool{{false, false}, {true, false}, {true, true}} {
		silence.Set(c[0])
		r.record(Status{State: radio.Up, Interface: "eth1", Silent: c[1]})
		got = append(got, failures(r.Checks()))
	}
	if want := `["" "radio.silence" ""]`; fmt.Sprintf("%q", got) != want {
		t.Errorf("got %q", got)
	}
}
