package udp

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
)

func TestOpenNamesWhatIsWrong(t *testing.T) {
	for want, cfg := range map[string]Config{
		"::1 is not IPv4":                  {Addr: netip.MustParseAddrPort("[::1]:0")},
		"list it in Groups":                {Addr: netip.AddrPortFrom(group(1), 0)},
		"cannot hear multicast":            {Addr: netip.AddrPortFrom(localhost, 0), Groups: groups(1)},
		"127.0.0.1 is not an IPv4 multica": {Groups: []netip.Addr{localhost}},
		"over the limit of 1024":           {Groups: groups(MaxGroups + 1)},
		"DSCP 64 is out of range":          {Interface: "lo", DSCP: 64},
		"buffer size is negative":          {ReadBuffer: -1},
	} {
		if _, err := Open(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := Open(Config{Interface: "absent0"}); !errors.Is(err, ErrNoInterface) {
		t.Errorf("missing interface: got %v", err)
	}
}
