// Package bridge tests each bridge across real processes, on loopback.
package bridge

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/bridge"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/clock"
	"github.com/fieldgate/fieldgate/firmware/service/gnss"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// missing skips a test for want of a tool, unless the run requires them all.
func missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("FIELDGATE_PEERS") == "required" {
		t.Fatalf("%s is missing, and FIELDGATE_PEERS=required", what)
	}
	t.Skipf("%s is missing", what)
}

func tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, name)
	}
	return path
}

// validate has xmllint check documents against a schema of the conformance data.
func validate(t *testing.T, schema string, documents []string) {
	t.Run("xmllint "+filepath.Base(schema), func(t *testing.T) {
		args, dir := []string{"--noout", "--nonet", "--schema", rig.Conformance(t, schema)}, t.TempDir()
		if len(documents) == 0 {
			t.Fatal("there is nothing to validate")
		}
		for i, document := range documents {
			args = append(args, rig.WriteFile(t, dir, fmt.Sprint(i, ".xml"), document))
		}
		if out, err := exec.Command(tool(t, "xmllint"), args...).CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	})
}

// A list collects what a goroutine hears.
type list[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *list[T]) add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

func (l *list[T]) all(keep func(T) bool) []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.items), func(item T) bool { return keep != nil && !keep(item) })
}

func (l *list[T]) await(t testing.TB, what string, is func(T) bool) T {
	t.Helper()
	rig.Eventually(t, what, func() bool { return len(l.all(is)) > 0 })
	return l.all(is)[0]
}

// stream passes fn the events of a streaming call until the test ends.
func stream[E, P any](t testing.TB, n *rig.Node, name string, params P, fn func(E)) {
	t.Helper()
	client, err := control.Dial(n.Socket)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	ready, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		err = control.Watch(ctx, client, name, params, func() { close(ready) }, func(e E) error { fn(e); return nil })
	}()
	t.Cleanup(func() { cancel(); <-done; client.Close() })
	select {
	case <-ready:
	case <-done:
		t.Fatalf("%s: %v", name, err)
	}
}

// A radioNet is a JDSS group of its own.
type radioNet struct {
	port     uint16
	interval string
	more     string // further keys of [jdss]
}

func newRadioNet(t testing.TB) radioNet { return radioNet{port: rig.FreePort(t), interval: "600ms"} }

// start runs a gateway, and waits until it is on the net.
func (r radioNet) start(t testing.TB, system int, tables string) *rig.Node {
	t.Helper()
	return onAir(t, rig.Start(t, fmt.Sprint("gw", system), r.config(system)+tables))
}

func (r radioNet) config(system int) string {
	return fmt.Sprintf("[radio]\ninterface = \"lo\"\n[jdss]\ngroup = \"239.46.77.9:%d\"\ncountry = 528\nsystem = %d\n%s\n[jdss.timers]\npresence_interval = %q\n",
		r.port, system, r.more, r.interval)
}

func onAir(t testing.TB, n *rig.Node) *rig.Node {
	t.Helper()
	rig.Eventually(t, n.Name+" is on the air", func() bool { return status(n).JDSS.LinkUp })
	return n
}

type nodeStatus struct {
	JDSS   jdss.Status
	Bridge bridge.Status
	GNSS   gnss.Status
	Clock  clock.Status
}

func status(n *rig.Node) nodeStatus { return rig.Call[nodeStatus](n, "status", control.None{}) }

// counted waits until a bridge has skipped or dropped something for a reason, at least so often.
func counted(t testing.TB, n *rig.Node, name, reason string, times uint64) {
	t.Helper()
	rig.Eventually(t, fmt.Sprintf("%s of %s counts %s %d times", name, n.Name, reason, times), func() bool {
		c := status(n).Bridge[name]
		return c.Skipped[reason]+c.Dropped[reason] >= times
	})
}

// A letter is a JDSSDM message as a gateway received it.
type letter struct {
	ownforce.Message
	xml, sender string
}

type letters struct{ list[letter] }

// watch collects what a gateway receives.
func watch(t testing.TB, n *rig.Node) *letters {
	t.Helper()
	l := new(letters)
	stream(t, n, "jdss.watch", jdss.WatchParams{}, func(r jdss.Received) {
		heard := letter{xml: r.XML, sender: r.Sender}
		if err := heard.Decode([]byte(r.XML)); err != nil {
			t.Errorf("%v: %s", err, r.XML)
		}
		l.add(heard)
	})
	return l
}

// entity waits for an entity in a message of the given kind.
func (l *letters) entity(t testing.TB, kind jdssdm.Kind, is func(ownforce.Entity) bool) ownforce.Entity {
	t.Helper()
	m := l.await(t, "an entity in a "+string(kind), func(m letter) bool { return m.Kind == kind && slices.ContainsFunc(m.Entities, is) })
	return m.Entities[slices.IndexFunc(m.Entities, is)]
}

func (l *letters) named(t testing.TB, name string) ownforce.Entity {
	t.Helper()
	return l.entity(t, jdssdm.Identification, func(e ownforce.Entity) bool { return e.Name == name })
}

func (l *letters) position(t testing.TB, oid string) *ownforce.Position {
	t.Helper()
	return l.entity(t, jdssdm.Presence, func(e ownforce.Entity) bool { return e.OID == oid }).Position
}

func (l *letters) validate(t *testing.T) {
	var documents []string
	for _, m := range l.all(nil) {
		documents = append(documents, m.xml)
	}
	validate(t, "jdssdm/xsd/JDSSDM-1.1-Root.xsd", documents)
}

// send has a gateway's application send a message.
func send(t testing.TB, n *rig.Node, m ownforce.Message) {
	t.Helper()
	xml, err := m.Append(nil)
	if err != nil {
		t.Fatal(err)
	}
	rig.Call[control.None](n, "jdss.send", jdss.SendParams{XML: string(xml)})
}

func metresApart(a, b geo.Geodetic) float64 { return a.EFG().Sub(b.EFG()).Length() }

func near(t testing.TB, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v to within %v", what, got, want, within)
	}
}

// refused requires that a config is refused with a message.
func refused(t *testing.T, tables, want string) {
	t.Helper()
	r := rig.Fieldctl(t, "", "config", "check", rig.WriteFile(t, t.TempDir(), "node.toml", tables))
	if r.Status != 1 || !strings.Contains(r.Stdout+r.Stderr, want) {
		t.Errorf("status %d, want 1 and %q:\n%s%s", r.Status, want, r.Stdout, r.Stderr)
	}
}
