// Package console answers control calls, and a person's commands, on serial ports. On a Fieldgate
// image it always runs, on the board's UART and its USB device port; elsewhere it runs on the ports
// that the config names.
package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/fieldgate/fieldgate/drivers/serial"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "console", Always: boot.IsFirmware(), Load: load}

const boardConsole = "/dev/console"

// Status is the "console" object in the result of "status".
type Status struct {
	Ports []Port `json:"ports"`
	// Locked says that a password is set, and WrongTries counts the wrong ones since the last right one.
	Locked     bool `json:"locked"`
	WrongTries int  `json:"wrong_tries"`
}

// A Port is the state of one port.
type Port struct {
	Kind   string `json:"kind"` // "board", "serial" or "usb"
	Path   string `json:"path,omitempty"`
	Baud   int    `json:"baud,omitempty"` // 0 is the speed that the kernel set
	Serial string `json:"serial_number,omitempty"`
	Error  string `json:"error,omitempty"`
}

// A uart is the port that the config names, if its path is set.
type uart struct {
	path string
	baud int
}

// The values of the key "usb" that name no controller.
const usbAuto, usbOff = "auto", "off"

// A console outlives config changes, since one of them may have come through it.
type console struct {
	env  *service.Env
	mux  *control.Mux
	uart service.Value[uart]
	usb  service.Value[string]
	gate gate

	mu    sync.Mutex
	ports map[string]Port
}

func load(root *config.Table, env *service.Env) service.Service {
	c, t := &console{env: env, ports: map[string]Port{}}, root.Table("console")
	u := uart{strings.TrimSpace(t.String("port", "")), config.Int(t, "baud", 115200, 1200, 4_000_000)}
	if u.path == "" && t.Has("baud") {
		t.Errorf("baud", "needs console.port: the board's own UART keeps the speed that it boots with")
	} else if u.path != "" && (u.path != boardConsole || !boot.IsFirmware()) {
		c.uart.Set(u)
	}
	usb := usbOff
	if boot.IsFirmware() {
		usb = usbAuto
	}
	c.usb.Set(config.Value(t, "usb", usb, parseUSB))
	c.gate.env = env
	c.gate.password.Set(readPassword(t))
	return c
}

func parseUSB(s string) (string, error) {
	if _, err := config.Choose(s, usbAuto, "on", "true", "yes"); err == nil {
		return usbAuto, nil
	} else if _, err := config.Choose(s, usbOff, "false", "no"); err == nil {
		return usbOff, nil
	} else if !strings.Contains(s, ".") || strings.Contains(s, "/") { // the kernel's names all have a dot
		return "", errors.New(`is not "auto", "off" or a controller's name from /sys/class/udc`)
	}
	return s, nil
}

// Adopt takes over the settings of next. A port that they give up stays open for those who are using it.
func (c *console) Adopt(next service.Service) error {
	n := next.(*console)
	now, _ := c.uart.Get()
	u, _ := n.uart.Get()
	if u.path != "" && u.path != now.path {
		f, err := serial.Open(u.path, 0)
		if err != nil {
			return fmt.Errorf("console.port: %w", err)
		}
		f.Close()
	}
	usb, _ := n.usb.Get()
	password, _ := n.gate.password.Get()
	c.uart.Set(u)
	c.usb.Set(usb)
	c.gate.password.Set(password)
	return nil
}

// Run gives each port a supervisor of its own, so that a wrong port in the config cannot cut off
// the others, through which it would be corrected.
func (c *console) Run(ctx context.Context) error {
	c.gate.restore()
	if u, _ := c.uart.Get(); u.path != "" && !boot.IsFirmware() { // then it is likely the only one
		f, err := serial.Open(u.path, u.baud)
		if c.report(Port{Kind: "serial", Path: u.path, Baud: u.baud}, err); err != nil {
			return err
		}
		f.Close()
	}
	c.env.Ready()
	return service.Together(ctx,
		func(ctx context.Context) error { return follow(ctx, c, &c.uart, c.serveUART) },
		func(ctx context.Context) error { return follow(ctx, c, &c.usb, c.serveUSB) },
		func(ctx context.Context) error { return follow(ctx, c, new(service.Value[bool]), c.serveBoard) },
	)
}

// report records a port's state, and returns err.
func (c *console) report(p Port, err error) error {
	if err != nil {
		p.Error = err.Error()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ports[p.Kind] = p
	return err
}

func (c *console) forget(kind string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.ports, kind)
}

func (c *console) status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := Status{Ports: []Port{}, Locked: c.gate.locked(), WrongTries: int(c.gate.wrong.Load())}
	for _, kind := range slices.Sorted(maps.Keys(c.ports)) {
		s.Ports = append(s.Ports, c.ports[kind])
	}
	return s
}

func (c *console) Status() json.RawMessage { return control.JSON(c.status()) }

func (c *console) Checks() (checks []diag.Check) {
	for _, p := range c.status().Ports {
		check := diag.Check{Name: "console." + p.Kind, Verdict: diag.Pass, Detail: "serving " + p.Path}
		if p.Error != "" {
			check.Verdict, check.Detail, check.Advice = diag.Warn, p.Error, "Connect the port, or correct [console] in the config."
		}
		checks = append(checks, check)
	}
	return checks
}

func (c *console) Calls(*control.Mux) {}

// Attach gives the console the calls that it serves.
func (c *console) Attach(m *control.Mux) { c.mux = m }
