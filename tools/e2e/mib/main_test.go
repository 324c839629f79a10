//go:build linux

// Package mib tests the MIB service and its commands as real processes.
package mib

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const frontEnd = `
[[mib.device]]
id = 3
name = "front_end"
point = [
  { id = 1, name = "lna_temp", unit = "degC", file = "temp", scale = 0.001, alarm_high = 60, periods = { screen = "100ms", archive = "200ms" } },
  { id = 2, name = "heater", unit = "%", file = "pwm", scale = 0.5, writable = true, min = -10, max = 100, period = "100ms" },
  { id = 3, name = "note", type = "string", period = "100ms" },
  { id = 4, name = "phase", period = "100ms", attention = "observing" },
]
`

// An antenna is a node that sends on loopback, to a port of its own.
type antenna struct {
	*rig.Node
	t          *testing.T
	dir, group string
}

func newAntenna(t *testing.T, address string) *antenna {
	a := &antenna{t: t, dir: rig.Dir(t), group: fmt.Sprintf("%s:%d", address, rig.FreePort(t))}
	a.put("temp", "21500\n")
	a.put("pwm", "0\n")
	return a
}

func (a *antenna) tables(rest string) string {
	return fmt.Sprintf("[mib]\ninterface = 'lo'\ngroup = %q\nlisten = '127.0.0.1:0'\nantenna = 7\n%s", a.group, rest)
}

func (a *antenna) start(rest string) *antenna {
	a.Node = rig.NewNode(a.t, a.dir, "antenna", a.tables(rest)).Up()
	return a
}

func started(t *testing.T, rest string) *antenna { return newAntenna(t, "239.192.46.1").start(rest) }

func (a *antenna) put(name, text string) {
	if err := os.Rename(rig.WriteFile(a.t, a.dir, "new", text), filepath.Join(a.dir, name)); err != nil {
		a.t.Fatal(err)
	}
}

// hearing returns a mib command's arguments, with the flags that hear the antenna.
func (a *antenna) hearing(args ...string) []string {
	return append(append([]string{"mib"}, args...), "--group", a.group, "--interface", "lo")
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	r := rig.Fieldctl(t, "", args...)
	if r.Status != 0 {
		t.Fatalf("fieldctl %q: %+v", args, r)
	}
	return r.Stdout
}

func fail(t *testing.T, status int, message string, args ...string) {
	t.Helper()
	if r := rig.Fieldctl(t, "", args...); r.Status != status || !strings.Contains(r.Stderr, message) {
		t.Errorf("fieldctl %q: %+v, want status %d and %q", args, r, status, message)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

type record struct {
	Attention int
	Time      string
}

func records(t *testing.T, lines string) (all []record) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var r record
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		all = append(all, r)
	}
	return all
}
