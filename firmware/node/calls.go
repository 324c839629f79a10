package node

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// Hello is the result of the call "hello".
type Hello struct {
	Node    string   `json:"node"`
	Version string   `json:"version"`
	Calls   []string `json:"calls"`
}

// Status is the "node" object in the result of "status".
type Status struct {
	Name          string  `json:"name"`
	Version       string  `json:"version"`
	UptimeSeconds float64 `json:"uptime_seconds"`
	Goroutines    int     `json:"goroutines"`
}

// Report is the result of the call "diag".
type Report struct {
	Checks []diag.Check `json:"checks"`
}

func (n *Node) addCalls() {
	control.Handle(&n.mux, "hello", n.hello)
	control.Handle(&n.mux, "status", n.status)
	control.Handle(&n.mux, "diag", n.diag)
	control.HandleStream(&n.mux, "logs", n.history.stream)
	upload.In(n.settings.stateDir).Calls(&n.mux)
	control.Handle(&n.mux, "sensors", mib.Sensors) // a board is scanned before it has a [mib] table
	for _, u := range n.units {
		u.service.Calls(&n.mux)
	}
}

func (n *Node) hello(context.Context, control.None) (Hello, error) {
	return Hello{n.settings.name, Version(), n.mux.Names()}, nil
}

func (n *Node) status(context.Context, control.None) (map[string]json.RawMessage, error) {
	status, health := map[string]json.RawMessage{}, map[string]service.Health{}
	for _, u := range n.units {
		health[u.name] = u.supervisor.Health()
		status[u.name] = u.service.Status()
	}
	status["services"] = control.JSON(health)
	status["node"] = control.JSON(Status{
		Name:          n.settings.name,
		Version:       Version(),
		UptimeSeconds: time.Since(n.started).Round(time.Millisecond).Seconds(),
		Goroutines:    runtime.NumGoroutine(),
	})
	return status, nil
}

func (n *Node) diag(context.Context, control.None) (Report, error) {
	var report Report
	for _, u := range n.units {
		report.Checks = append(append(report.Checks, u.check()), u.service.Checks()...)
	}
	return report, nil
}

// check reports whether the service stays up.
func (u *unit) check() diag.Check {
	h := u.supervisor.Health()
	c := diag.Check{Name: u.name + ".service", Verdict: diag.Pass, Detail: string(h.State)}
	if h.Restarts == 0 {
		return c
	}
	c.Verdict, c.Advice = diag.Warn, "Remove the cause in the last error; `fieldctl logs` shows what led to it."
	c.Detail = fmt.Sprintf("%s after %d failures; the last: %s", h.State, h.Restarts, h.LastError)
	if h.State != service.Running {
		c.Verdict = diag.Fail
	}
	return c
}
