package bridge_test

import (
	"io"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/node"
)

const (
	jdss     = "[jdss]\n"
	phones   = "[tak]\ninterface = \"lo\"\n"
	mib      = "[mib]\nantenna = 1\n[[mib.device]]\nid = 3\n[[mib.device.point]]\nid = 1\nname = \"x\"\n"
	monitor  = "[tmns]\n[bridge.mib_to_tmns]\ndestination = \"239.88.0.1\"\n"
	mission  = "[[irig168.mission]]\nid = \"M\"\nsource = \"push\"\n"
	client   = "[[irig168.client]]\nserver = \"127.0.0.1\"\nuser = \"u\"\nsecret = \"s\"\nmission = \"C\"\n"
	tracks   = "[[bridge.jdss_to_irig168]]\nmission = \"M\"\n"
	unit     = "[[bridge.irig168_to_jdss]]\nclient = \"C\"\nname = \"Hawk\"\n"
	exported = "[tmns]\n" + mission + "type = \"telemetry\"\n[[bridge.tmns_to_irig168]]\nmission = \"M\"\n"
	levels   = "[bridge.classification]\n"
)

func TestConfig(t *testing.T) {
	for _, c := range []struct{ tables, problem string }{
		{"", ""},
		{jdss + phones, ""},
		{phones, "tak needs the table [jdss]"},
		{jdss + "[tak]\n", "tak.interface is missing"},
		{jdss + phones + `group = "192.0.2.1:6969"`, "not a multicast group"},
		{jdss + phones + `stail = "1m"`, `did you mean "stale"`},
		{jdss + phones + levels + `jdss = "secret"`, "would pass secret data (bridge.classification.jdss) to a side that is only unclassified (bridge.classification.tak)"},
		{jdss + phones + "direction = \"to_jdss\"\n" + levels + `jdss = "secret"`, ""},
		{jdss + phones + "direction = \"to_jdss\"\n" + levels + `tak = "confidential"`, "would pass confidential data"},
		{levels + `jdss = "cosmic"`, `is not "unclassified"`},

		{"[gnss]\n", "gnss.port or gnss.gpsd must be set"},
		{jdss + "[bridge.gnss_to_jdss]\n", "needs the table [gnss]"},
		{jdss + "[gnss]\ngpsd = \"127.0.0.1\"\n[bridge.gnss_to_jdss]\noid = \"7\"", "is not a UUID"},
		{jdss + "[gnss]\ngpsd = \"127.0.0.1\"\n[bridge.gnss_to_jdss]\nsymbol = \"a-h-G\"", "is not the CoT type of a friend"},

		{jdss + mission + "many_tracks = true\n" + tracks, ""},
		{jdss + tracks, "needs the table [irig168]"},
		{jdss + client + tracks, `no [[irig168.mission]] has id "M"`},
		{jdss + mission + tracks, "many_tracks = true"},
		{jdss + mission + "many_tracks = true\n" + tracks + tracks, "twice"},
		{jdss + mission + "many_tracks = true\nclassification = \"confidential\"\n" + tracks + levels + `jdss = "secret"`, `only confidential (mission "M")`},

		{jdss + client + unit, ""},
		{client + unit, "needs the table [jdss]"},
		{jdss + client + "type = \"voice\"\n" + unit, `give it type = "tspi"`},
		{jdss + client + unit + `classification = "secret"`, "would pass secret data"},
		{jdss + client + strings.Replace(unit, "Hawk", strings.Repeat("é", 101), 1), "1 to 100 characters"},

		{exported + `mdids = [1, 0x10, "20 - 29"]`, ""},
		{exported, "mdids is missing"},
		{exported + `mdids = []`, "is empty"},
		{exported + `mdids = "9-1"`, "neither an MDID nor a range"},
		{exported + `mdids = "0-0xffffffff"`, "past 2048"},

		{mib + monitor, ""},
		{mib + "[tmns]\n[bridge.mib_to_tmns]\n", "destination is missing"},
		{mib + monitor + "devices = [4]", "no [[mib.device]] has that id"},
		{mib + monitor + "devices = [255]\n[bridge.health_to_mib]\n", ""},
		{mib + monitor + levels + `mib = "secret"`, "would pass secret data"},
		{mib + "[bridge.health_to_mib]\ndevice = 3", "clashes with device 3"},
		{"[bridge.health_to_mib]\n", "needs the table [mib]"},
	} {
		file, err := config.Parse(t.TempDir()+"/node.toml", []byte(c.tables))
		if err == nil {
			_, err = node.New(file, io.Discard)
		}
		if (err == nil) != (c.problem == "") || err != nil && !strings.Contains(err.Error(), c.problem) {
			t.Errorf("%s\ngot %v, want %q", c.tables, err, c.problem)
		}
	}
}
