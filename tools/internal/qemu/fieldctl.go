//go:build linux

package qemu

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/serial"
	"github.com/fieldgate/fieldgate/firmware/console"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/firmware/service/board"
	"github.com/fieldgate/fieldgate/firmware/service/clock"
	"github.com/fieldgate/fieldgate/firmware/service/radio"
	"github.com/fieldgate/fieldgate/firmware/service/update"
	"github.com/fieldgate/fieldgate/firmware/upload"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// To returns args with the flag that points fieldctl at the board's console.
func (m *Machine) To(args ...string) []string {
	return append([]string{"--to", "serial:" + m.Console.Port}, args...)
}

// Try runs fieldctl over the console once.
func (m *Machine) Try(args ...string) rig.Result {
	m.t.Helper()
	// A command may last through several boots, which is longer than rig.Fieldctl waits.
	ctx, cancel := context.WithTimeout(m.t.Context(), 3*Patience)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, rig.Program("fieldctl"), m.To(args...)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		m.t.Fatal(err)
	}
	return rig.Result{Stdout: stdout.String(), Stderr: stderr.String(), Status: cmd.ProcessState.ExitCode()}
}

// Ctl runs fieldctl over the console, requires status 0 and returns standard output.
// It tries again only while no board answers, since a boot can take very long here.
func (m *Machine) Ctl(args ...string) string {
	m.t.Helper()
	var r rig.Result
	m.Eventually(func() string {
		if r = m.Try(args...); strings.Contains(r.Stderr, "no board answered") {
			return r.Stderr
		}
		return ""
	})
	if r.Status != 0 {
		m.t.Fatalf("fieldctl %q: status %d\n%s%s", args, r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}

// connect gives use a connection of its own over the console.
func (m *Machine) connect(use func(context.Context, *control.Client) error) error {
	port, err := serial.Open(m.Console.Port, 0)
	if err != nil {
		return err
	}
	line := console.Connect(port)
	defer line.Close()
	ctx, cancel := context.WithTimeout(m.t.Context(), Patience)
	defer cancel()
	conn, err := line.Dial(ctx)
	if err != nil {
		return err
	}
	client := control.NewClient(conn)
	defer client.Close()
	return use(ctx, client)
}

// Call makes a control call over the console.
func Call[R, P any](m *Machine, name string, params P) (result R, err error) {
	err = m.connect(func(ctx context.Context, c *control.Client) (err error) {
		result, err = control.Call[R](ctx, c, name, params)
		return err
	})
	return result, err
}

// Watch follows a stream until it has an event that ok accepts.
func Watch[E, P any](m *Machine, name string, params P, ok func(E) bool) {
	m.t.Helper()
	found := errors.New("found")
	m.Eventually(func() string {
		err := m.connect(func(ctx context.Context, c *control.Client) error {
			return control.Watch(ctx, c, name, params, nil, func(event E) error {
				if ok(event) {
					return found
				}
				return nil
			})
		})
		if err == found {
			return ""
		}
		return fmt.Sprintf("an event of %s: %v", name, err)
	})
}

// Upload puts a file in the board's upload store, and returns its name there.
func (m *Machine) Upload(data []byte) upload.Sum {
	m.t.Helper()
	file, err := upload.Describe(bytes.NewReader(data), int64(len(data)))
	check(m.t, err)
	check(m.t, m.connect(func(ctx context.Context, c *control.Client) error {
		return upload.Send(ctx, c, file, bytes.NewReader(data), func(int64) {})
	}))
	return file.Sum
}

// Status is the part of "status" that every board has.
type Status struct {
	Node   node.Status
	Board  board.Status
	Radio  radio.Status
	Wired  radio.Status
	Clock  clock.Status
	Update update.Status
	JDSS   struct {
		GatewayID string `json:"gateway_id"`
	}
}

// Until waits for a status that ok accepts, through any restarts, and returns it.
func (m *Machine) Until(what string, ok func(Status) bool) (s Status) {
	m.t.Helper()
	m.Eventually(func() string {
		var err error
		if s, err = Call[Status](m, "status", control.None{}); err == nil && ok(s) {
			return ""
		}
		text, _ := json.Marshal(s)
		return fmt.Sprintf("%s; the last status was %s, %v", what, text, err)
	})
	return s
}

// Diagnosed waits for a check to have a verdict, and for its detail to contain a text.
func (m *Machine) Diagnosed(name string, verdict diag.Verdict, detail string) {
	m.t.Helper()
	m.Eventually(func() string {
		report, err := Call[node.Report](m, "diag", control.None{})
		for _, c := range report.Checks {
			if c.Name == name && c.Verdict == verdict && strings.Contains(c.Detail, detail) && (c.Advice == "") == (verdict == diag.Pass) {
				return ""
			}
		}
		return fmt.Sprintf("%s to be %s with %q; the last checks were %+v, %v", name, verdict, detail, report.Checks, err)
	})
}
