package tmns

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
)

func find(checks []diag.Check, name string) diag.Check {
	for _, c := range checks {
		if c.Name == "tmns."+name {
			return c
		}
	}
	return diag.Check{}
}

// await waits for a check to give a verdict whose detail or advice holds text.
func (n *node) await(name string, verdict diag.Verdict, text string) {
	n.t.Helper()
	var c diag.Check
	defer func() {
		if n.t.Failed() {
			n.t.Logf("%+v", c)
		}
	}()
	eventually(n.t, name+" says "+text, func() bool {
		c = find(n.Checks(), name)
		return c.Verdict == verdict && strings.Contains(c.Detail+c.Advice, text) && (c.Advice == "") == (verdict == diag.Pass)
	})
}

func TestCheckReportsSilenceGapsAndStrangers(t *testing.T) {
	n := start(t, "")
	n.await("traffic", diag.Warn, "no message heard")
	n.feed(message(1, 10))
	for _, name := range []string{"traffic", "gaps", "unknown_mdids", "malformed", "sending", "rtsp"} {
		n.await(name, diag.Pass, "")
	}
	n.numbers[1] += 3
	n.feed(message(1, 11))
	n.await("gaps", diag.Warn, "MDID 1 lost 3 of 5")
	n.send(message(77, 12))
	n.await("unknown_mdids", diag.Warn, "the MDL lacks: 77")
	must(t, n.out.Write([]byte("hello"), netip.AddrPortFrom(group(1), n.port)))
	n.await("malformed", diag.Warn, "shorter than its 24-byte header")
	for _, name := range []string{"gaps", "unknown_mdids", "malformed"} {
		if c := find(n.checks(time.Now()), name); c.Verdict != diag.Pass {
			t.Errorf("once the fault is old: %+v", c)
		}
	}
}

func TestCheckReportsDamagedStorage(t *testing.T) {
	for name, spoil := range map[string]func([]byte) []byte{
		"flipped":         func(b []byte) []byte { b[len(b)/2] ^= 1; return b },
		"flipped at last": func(b []byte) []byte { b[len(b)-1] ^= 1; return b },
		"cut short":       func(b []byte) []byte { return b[:len(b)-100] },
	} {
		t.Run(name, func(t *testing.T) {
			n := start(t, `sync_interval = "1h"`)
			n.bulk(0, 500, 1000)
			n.stop()
			n.up(recorder).await("storage", diag.Pass, "500 messages")
			n.stop()
			path := filepath.Join(n.recordDir, "0000000001.seg")
			b, err := os.ReadFile(path)
			must(t, err)
			must(t, os.WriteFile(path, spoil(b), 0o600))
			n.up(recorder).await("storage", diag.Warn, "1 of 1 segments have damaged blocks")
			if got := len(n.fetch("")); got < 500-65 || got == 500 {
				t.Errorf("%d of 500 messages can be read", got)
			}
		})
	}
}

func TestCheckReportsAFolderThatCannotBeWritten(t *testing.T) {
	n := start(t, `record_dir = "bench.xml/recordings"`)
	n.feed(message(1, 10))
	n.await("storage", diag.Fail, "tmns.record_dir")
	expect(t, n.fetch(""), "1#0@10")
}

func TestATakenRTSPPortDoesNotStopRecording(t *testing.T) {
	t.Parallel()
	holder, _ := listenTCP(t, "127.0.0.1")
	n := newNode(t, nil).up(`mdl = "bench.xml"; record = true; rtsp = "` + holder.Addr().String() + `"`)
	n.await("rtsp", diag.Fail, "in use")
	n.feed(message(1, 10))
	holder.Close()
	n.await("rtsp", diag.Pass, "")
	expect(t, n.fetch(""), "1#0@10")
}
