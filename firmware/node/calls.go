package node

import (
	"context"
	"encoding/json"
	"runtime"
	"time"

	"github.com/fieldgate/fieldgate/firmware/capture"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/mib"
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
	capture.Calls(&n.mux, &n.radio)
	control.Handle(&n.mux, "sensors", mib.Sensors) // a board is scanned before it has a [mib] table
	n.addConfigCalls()
}

func (n *Node) hello(context.Context, control.None) (Hello, error) {
	return Hello{n.name(), Version(), n.mux.Names()}, nil
}

func (n *Node) status(context.Context, control.None) (map[string]json.RawMessage, error) {
	status, health := map[string]json.RawMessage{}, map[string]service.Health{}
	for _, u := range n.units() {
		health[u.name] = u.supervisor.Health()
		status[u.name] = u.service.Status()
	}
	status["config"] = control.JSON(n.configStatus())
	status["services"] = control.JSON(health)
	status["node"] = control.JSON(Status{
		Name:          n.name(),
		Version:       Version(),
		UptimeSeconds: time.Since(n.started).Round(time.Millisecond).Seconds(),
		Goroutines:    runtime.NumGoroutine(),
	})
	return status, nil
}

func (n *Node) diag(context.Context, control.None) (Report, error) {
	report := Report{Checks: []diag.Check{n.configCheck()}}
	for _, u := range n.units() {
		report.Checks = append(append(report.Checks, u.check()), u.service.Checks()...)
	}
	return report, nil
}
