// Package tmns_test drives fieldctl against real nodes.
package tmns_test

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

func TestMain(m *testing.M) { rig.Main(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const groups = 4

func group(mdid uint32) netip.Addr { return netip.AddrFrom4([4]byte{239, 26, 1, byte(mdid % groups)}) }

// A recorder is a node that records and serves every message of an MDL.
type recorder struct {
	*rig.Node
	t              testing.TB
	dir, mdl, rtsp string
	port           uint16
}

// record starts a recorder of MDIDs 1 to n. Each carries package 10, which has
// a signed and an unsigned 16-bit measurement.
func record(t testing.TB, n uint32, more string) *recorder {
	t.Helper()
	port := rig.FreePort(t)
	doc := &mdl.Document{Measurements: []*mdl.Measurement{{ID: 1, Name: "=strain, left"}, {ID: 2, Name: "rpm"}}}
	doc.Packages = []*mdl.Package{{ID: 10, Name: "frame", Mappings: []mdl.Mapping{
		mdl.Place(doc.Measurements[0], mdl.TwosComplement, 0, 16), mdl.Place(doc.Measurements[1], mdl.Unsigned, 2, 16),
	}}}
	for id := uint32(1); id <= n; id++ {
		doc.Messages = append(doc.Messages, &mdl.Message{ID: id, Name: fmt.Sprint("wing ", id), Address: group(id), Port: port, Packages: doc.Packages})
	}
	r := recordBy(t, rig.WriteFile(t, rig.Dir(t), "wing.xml", string(doc.Append(nil, "wing"))), more)
	r.port = port
	return r
}

func recordBy(t testing.TB, mdl, more string) *recorder {
	t.Helper()
	r := &recorder{t: t, dir: rig.Dir(t), mdl: mdl}
	r.Node = rig.NewNode(t, r.dir, "a", fmt.Sprintf("[tmns]\ninterface = 'lo'\nmdl = %q\nrecord = true\nrtsp = '127.0.0.1:0'\n%s", mdl, more))
	return r.up()
}

func (r *recorder) up() *recorder {
	r.Up()
	r.rtsp = r.status().RTSP.Address
	return r
}

func (r *recorder) status() tmnssvc.Status {
	return rig.Call[struct{ TmNS tmnssvc.Status }](r.Node, "status", control.None{}).TmNS
}

func (r *recorder) path(name string) string { return filepath.Join(r.dir, name) }

func (r *recorder) uri(list string) string { return "rtsp://" + r.rtsp + "/TmNS/1.0/" + list }

// fetch runs "tmns get" into a file, and reads that.
func (r *recorder) fetch(list string, flags ...string) []tmns.Message {
	r.t.Helper()
	r.Ctl(append([]string{"tmns", "get", r.uri(list), "-o", r.path("got.tmns")}, flags...)...)
	return read(r.t, r.path("got.tmns"))
}

func read(t testing.TB, path string) (messages []tmns.Message) {
	t.Helper()
	for r, err := range telemetry.Read(path) {
		must(t, err)
		wire, _ := r.Append(nil)
		must(t, r.Decode(wire))
		messages = append(messages, r.Message)
	}
	return messages
}

func contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%.2000s", part, text)
		}
	}
}
