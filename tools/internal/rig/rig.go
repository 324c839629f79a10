// Package rig is the bench for end-to-end tests: the real programs, run as processes.
package rig

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/launch"
)

// Patience is how long a test waits for something that should take a moment.
const Patience = 60 * time.Second

var binDir = os.Getenv("FIELDGATE_BIN")

// Main is a package's TestMain. It builds both programs, unless FIELDGATE_BIN names their folder.
func Main(m *testing.M) {
	if binDir == "" {
		dir, err := os.MkdirTemp("", "fieldgate-bin")
		if err != nil {
			panic(err)
		}
		defer os.RemoveAll(dir)
		const module = "github.com/fieldgate/fieldgate"
		build := exec.Command("go", "build", "-ldflags=-s -w", "-o", dir, module+"/firmware/fieldgate", module+"/tools/fieldctl")
		if out, err := build.CombinedOutput(); err != nil {
			panic(fmt.Sprintf("go build: %v\n%s", err, out))
		}
		binDir = dir
	}
	m.Run()
}

// Program returns the path of "fieldgate" or "fieldctl".
func Program(name string) string { return filepath.Join(binDir, name) }

// Dir returns a temporary folder whose path is short enough for a Unix socket.
func Dir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "fg")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

// WriteFile writes a file in dir and returns its path.
func WriteFile(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// FreePort returns a port that is free for UDP and TCP.
func FreePort(t testing.TB) uint16 {
	t.Helper()
	port, err := launch.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	return port
}

// Conformance returns a path under FIELDGATE_CONFORMANCE, or skips the test.
func Conformance(t testing.TB, path string) string {
	t.Helper()
	dir := os.Getenv("FIELDGATE_CONFORMANCE")
	if dir == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	return filepath.Join(dir, path)
}

// Eventually waits for a state of other processes, and fails the test if it does not come.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting: %s", what)
		}
	}
}

// A Node is a fieldgate process that ends with the test.
type Node struct {
	*launch.Node
	t testing.TB
}

// NewNode prepares a node in dir without starting it. tables is its config below [node].
func NewNode(t testing.TB, dir, name, tables string) *Node {
	t.Helper()
	n, err := launch.New(Program("fieldgate"), dir, name, tables)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Stop(); err != nil {
			t.Errorf("%s did not stop cleanly: %v", name, err)
		}
		if log, _ := os.ReadFile(n.Log); t.Failed() {
			t.Logf("log of %s:\n%s", name, log[max(0, len(log)-8000):])
		}
	})
	return &Node{n, t}
}

// Start runs a node in a new folder.
func Start(t testing.TB, name, tables string) *Node {
	t.Helper()
	return NewNode(t, Dir(t), name, tables).Up()
}

// Up starts the process, anew after Stop or Kill.
func (n *Node) Up() *Node {
	n.t.Helper()
	if err := n.Start(n.t.Context()); err != nil {
		n.t.Fatal(err)
	}
	return n
}

// Ctl runs fieldctl against the node, requires status 0 and returns standard output.
func (n *Node) Ctl(args ...string) string {
	n.t.Helper()
	r := Fieldctl(n.t, "", n.To(args...)...)
	if r.Status != 0 {
		n.t.Fatalf("fieldctl %q: status %d\n%s%s", args, r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}

// To returns args with the flag that points fieldctl at the node.
func (n *Node) To(args ...string) []string {
	return append([]string{"--to", "unix:" + n.Socket}, args...)
}

// Call makes a control call that must succeed.
func Call[R, P any](n *Node, name string, params P) R {
	n.t.Helper()
	result, err := control.Call[R](n.t.Context(), n.Client, name, params)
	if err != nil {
		n.t.Fatalf("%s on %s: %v", name, n.Name, err)
	}
	return result
}
