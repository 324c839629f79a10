package tmns

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestConfigErrorsNameLineAndCause(t *testing.T) {
	n := newNode(t, nil)
	must(t, os.WriteFile(filepath.Join(n.dir, "bad.xml"), []byte("<MDLRoot>\n<DSCPTableEntry>\n<DSCPValue>64</DSCPValue></DSCPTableEntry></MDLRoot>"), 0o600))
	for keys, want := range map[string]string{
		`mdl = "bad.xml"`:                   `a.toml:3: tmns.mdl bad.xml: line 3: <DSCPValue>: "64"`,
		`mdl = "absent.xml"`:                "absent.xml",
		`mdl = "bench.xml"; role = "pilot"`: `those that move data are ["dau" "recorder"]`,
		`role = "dau"`:                      "needs tmns.mdl",
		`rtsp = "[::1]:5"`:                  "is not an IPv4 address",
		`destinations = ["ground"]`:         "192.0.2.0/24",
		`record_size = "1kB"`:               "tmns.record_size",
		`recrod = true`:                     "recrod is not a known key",
	} {
		if got := fmt.Sprint(n.load(keys).Err()); !strings.Contains(got, want) {
			t.Errorf("%s\ngot  %s\nwant %s", keys, got, want)
		}
	}
}

func TestSection26_4_1_PortComesFromTheMDLOrIs55554(t *testing.T) {
	n := newNode(t, nil)
	for keys, want := range map[string]string{
		`mdl = "bench.xml"; role = "recorder"`:               "0.0.0.0:5540 true",
		`mdl = "bench.xml"; record = true`:                   "0.0.0.0:5540 true",
		`mdl = "bench.xml"; role = "dau"; rtsp = "10.0.0.1"`: "10.0.0.1:55554 false",
		`mdl = "bench.xml"; role = "dau"`:                    "invalid AddrPort false",
		`record = true`:                                      "0.0.0.0:55554 true",
		`record = true; rtsp = false`:                        "invalid AddrPort true",
	} {
		if must(t, n.load(keys).Err()); fmt.Sprint(n.rtsp, n.record) != want {
			t.Errorf("%s: RTSP and recording are %v %v, want %s", keys, n.rtsp, n.record, want)
		}
	}
}
