// Package console answers control calls on a serial port. On a Fieldgate image it always runs,
// on the board's console; elsewhere it runs if the config names a port.
package console

import (
	"context"
	"encoding/json"

	"github.com/fieldgate/fieldgate/drivers/serial"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	link "github.com/fieldgate/fieldgate/firmware/console"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "console", Always: boot.IsFirmware(), Load: load}

const boardConsole = "/dev/console"

type console struct {
	env   *service.Env
	mux   *control.Mux
	ports []port
}

type port struct {
	Path string `json:"path"`
	Baud int    `json:"baud,omitempty"` // 0 is the speed that the kernel set
}

func load(root *config.Table, env *service.Env) service.Service {
	c := &console{env: env}
	if boot.IsFirmware() {
		c.ports = append(c.ports, port{Path: boardConsole})
	}
	if root.Has("console") {
		t := root.Table("console")
		t.Require("port")
		p := port{t.String("port", ""), config.Int(t, "baud", 115200, 1200, 4_000_000)}
		if len(c.ports) == 0 || p.Path != boardConsole {
			c.ports = append(c.ports, p)
		}
	}
	return c
}

// Run gives each port a supervisor of its own, so that a wrong port in the config cannot cut off
// the board's console, through which it would be corrected.
func (c *console) Run(ctx context.Context) error {
	runs := []func(context.Context) error{func(ctx context.Context) error { return c.serve(ctx, c.ports[0]) }}
	for _, p := range c.ports[1:] {
		runs = append(runs, func(ctx context.Context) error {
			new(service.Supervisor).Run(ctx, c.env.Log, func(ctx context.Context) error { return c.serve(ctx, p) })
			return nil
		})
	}
	return service.Together(ctx, runs...)
}

func (c *console) serve(ctx context.Context, p port) error {
	f, err := serial.Open(p.Path, p.Baud)
	if err != nil {
		return err
	}
	c.env.Ready()
	return c.mux.Serve(ctx, link.Listen(f))
}

func (c *console) Status() json.RawMessage { return control.JSON(map[string][]port{"ports": c.ports}) }

func (c *console) Checks() []diag.Check { return nil }

func (c *console) Calls(*control.Mux) {}

func (c *console) Attach(m *control.Mux) { c.mux = m }
