package jdss

import (
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

func read(t *testing.T, table string) (gateway.Config, error) {
	file, err := config.Parse("a.toml", []byte("[jdss]\n"+table))
	if err != nil {
		t.Fatal(err)
	}
	settings, _ := ReadGateway(file.Root())
	return settings, file.Err()
}

func TestKeysApplyOverTheProfile(t *testing.T) {
	g, err := read(t, `profile = "VHF-2400"
mode = "1.2-Exclusive"
nffi.type_bits = 6
timers = { heartbeat_interval = "5s", message_sync_reply_min_interval = "1s" }
sync_sets.sketch = { number = 9, repair_window = 5, full_sync = false }`)
	want := jdssiem.Profiles()[1].Timers
	want.Heartbeat, want.Reply.MinGap = 5*time.Second, time.Second
	if err != nil || g.Timers != want || g.Rate != 2400 || g.Mode != gateway.Exclusive12 || g.Layout != (nffi.Layout{TypeBits: 6, EncodingBits: 4}) ||
		g.Sets[jdssdm.Sketch] != (jdssiem.SyncSet{Number: 9, Window: 5}) {
		t.Errorf("%+v, %v", g, err)
	}
}

func TestPF020_ThePayloadMTUIsASetting(t *testing.T) {
	for table, want := range map[string]int{"": 1456, "payload_mtu = 200": 200} {
		if g, err := read(t, table); err != nil || g.MTU != want {
			t.Errorf("%q: %d, %v", table, g.MTU, err)
		}
	}
}

func TestDOL030_TheLifetimeIsASetting(t *testing.T) {
	for table, want := range map[string]time.Duration{"": time.Hour, `object_lifetime = "5m"`: 5 * time.Minute, `object_lifetime = "Infinite"`: 0} {
		if g, err := read(t, table); err != nil || g.Lifetime != want {
			t.Errorf("%q: %v, %v", table, g.Lifetime, err)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for table, want := range map[string]string{
		`profile = "vhf-960"`:  `"vhf-9600"`,
		`group = "10.0.0.1:5"`: "not a multicast group",
		`subsystem = 1`:        "BAC040",
		`object_lifetime = 0`:  `"infinite"`,
		`paylod_mtu = 100`:     "payload_mtu",
		"group_1_2 = \"239.46.77.2:46770\"\nmode = \"dual\"":    "BACK030",
		"connect = \"127.0.0.1\"\nlisten = \"127.0.0.1:46770\"": "one gateway listens",
		`sync_sets.receipt.repair_window = 5`:                   "shares sync set 1",
	} {
		if _, err := read(t, table); err == nil || !strings.HasPrefix(err.Error(), "a.toml:2: jdss.") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", table, err, want)
		}
	}
}
