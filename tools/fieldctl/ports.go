package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/console"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/usbserial"
)

func init() { register("ports", "List the boards that are attached to this computer.", &portsCmd{}) }

// portsVariable lists, with commas, the ports that have boards on them. Then no others are looked at.
const portsVariable = "FIELDGATE_PORTS"

// probePatience is how long a port gets to show that a running board is on it.
const probePatience = 5 * time.Second

type portsCmd struct {
	Probe bool `help:"Also ask every other USB serial port whether a board is on it. That raises its DTR and RTS and sends it a few bytes, which some radios act on."`
}

// An attachment is a port that a board may be on.
type attachment struct {
	To string `json:"to"` // the value for --to
	// Kind is "usb" for a board's own USB port, "listed" for a port of FIELDGATE_PORTS, and otherwise "adapter".
	Kind   string `json:"kind"`
	Serial string `json:"serial_number,omitempty"`
	// Board says that a board answered, and the rest is what it said.
	Board bool `json:"board"`
	console.Greeting
	Note string `json:"note,omitempty"`
}

func attachments() (list []attachment, _ error) {
	if listed, ok := os.LookupEnv(portsVariable); ok {
		for name := range strings.SplitSeq(listed, ",") {
			if name = strings.TrimSpace(name); name != "" {
				list = append(list, attachment{To: "serial:" + name, Kind: "listed"})
			}
		}
		return list, nil
	}
	ports, err := usbserial.List()
	for _, p := range ports {
		at := attachment{To: "serial:" + p.Name, Kind: "adapter", Serial: p.Serial}
		if p.IsBoard {
			at.Kind = "usb"
		}
		list = append(list, at)
	}
	return list, err
}

// probeAll asks the ports at once, adapters only if told to.
func probeAll(ctx context.Context, list []attachment, adapters bool) {
	var probes sync.WaitGroup
	for i := range list {
		if at := &list[i]; at.Kind == "adapter" && !adapters {
			at.Note = "not asked: use --probe"
		} else {
			probes.Go(func() { at.probe(ctx) })
		}
	}
	probes.Wait()
}

func (at *attachment) probe(ctx context.Context) {
	client, err := openSerial(ctx, strings.TrimPrefix(at.To, "serial:"), probePatience)
	if err == nil {
		defer client.Close()
		ctx, cancel := context.WithTimeout(ctx, callTimeout)
		defer cancel()
		at.Greeting, err = control.Call[console.Greeting](ctx, client, "hello", control.None{})
	}
	if at.Board = err == nil; err != nil {
		at.Note = err.Error()
	} else if at.Locked {
		at.Note = "locked"
	}
}

func (c *portsCmd) Run(a *app) error {
	list, err := attachments()
	if err != nil {
		return err
	}
	probeAll(a.ctx, list, c.Probe)
	rows := [][]string{{"PORT", "KIND", "SERIAL", "NODE", "VERSION", "NOTE"}}
	for _, at := range list {
		if rows = append(rows, []string{at.To, at.Kind, at.Serial, at.Node, at.Version, at.Note}); a.JSON {
			if err := printJSON(a, at); err != nil {
				return err
			}
		}
	}
	if len(list) == 0 {
		fmt.Fprintln(a.log, "No USB serial port is attached. A board's USB port takes a data cable, and appears once the board has booted.")
	}
	if a.JSON || len(list) == 0 {
		return nil
	}
	return display.Table(a.out, rows)
}
