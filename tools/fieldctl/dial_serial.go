package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"

	"github.com/fieldgate/fieldgate/firmware/console"
	"github.com/fieldgate/fieldgate/firmware/control"
	gate "github.com/fieldgate/fieldgate/firmware/service/console"
	"github.com/fieldgate/fieldgate/tools/internal/usbserial"
)

const (
	defaultBaud = 115200
	// serialPatience is long enough for a board to boot.
	serialPatience = 60 * time.Second
)

// passwordVariable holds the console's password, for scripts.
const passwordVariable = "FIELDGATE_PASSWORD"

// consolePassword is kept for a reconnection.
var consolePassword = os.Getenv(passwordVariable)

// dialSerial connects to the board on a port, and logs in if its console is locked.
func dialSerial(ctx context.Context, target string) (*control.Client, error) {
	waiting := time.AfterFunc(3*time.Second, func() { fmt.Fprintf(os.Stderr, "waiting for a board on %s\n", target) })
	client, err := openSerial(ctx, target, serialPatience)
	if waiting.Stop(); err != nil {
		return nil, err
	}
	if err := login(ctx, client); err != nil {
		client.Close()
		return nil, err
	}
	return client, nil
}

func login(ctx context.Context, client *control.Client) error {
	// The connection ends by itself if the board falls silent.
	greeting, err := control.Call[gate.Greeting](ctx, client, "hello", control.None{})
	if err != nil || !greeting.Locked {
		return err
	}
	if consolePassword == "" && !isTerminal(os.Stdin) {
		return control.Errorf(gate.Locked, "the console of %q is locked: put its password in %s, or run this at a terminal", greeting.Node, passwordVariable)
	} else if consolePassword == "" {
		if consolePassword, err = readHidden(ctx.Done(), fmt.Sprintf("Password for %q: ", greeting.Node)); err != nil {
			return err
		}
	}
	_, err = control.Call[control.None](ctx, client, "console.login", gate.LoginParams{Password: consolePassword})
	return err
}

// openSerial connects to PORT or PORT@BAUD. A board's USB serial number stands for its port, whose
// name may change from one plugging to the next.
func openSerial(ctx context.Context, target string, patience time.Duration) (*control.Client, error) {
	name, speed, hasSpeed := strings.Cut(target, "@")
	baud, err := strconv.Atoi(speed)
	if !hasSpeed {
		baud, err = defaultBaud, nil
	}
	if name == "" || err != nil || baud <= 0 {
		return nil, usageError{fmt.Errorf("--to %q: write it like serial:/dev/ttyUSB0, serial:COM3 or serial:COM3@9600", "serial:"+target)}
	}
	ports, _ := usbserial.List() // a port's own name works without it
	if i := slices.IndexFunc(ports, func(p usbserial.Port) bool { return p.IsBoard && strings.EqualFold(p.Serial, name) }); i >= 0 {
		name = ports[i].Name
	}
	port, err := serial.Open(name, &serial.Mode{BaudRate: baud})
	if err != nil {
		return nil, fmt.Errorf("open %s: %w%s", name, err, serialAdvice(err))
	}
	line := console.Connect(port)
	line.SetBaud(baud)
	ctx, cancel := context.WithTimeoutCause(ctx, patience,
		fmt.Errorf("no board answered in %v: check its power, that TX and RX are crossed, and that it speaks %d baud", patience, baud))
	defer cancel()
	conn, err := line.Dial(ctx)
	if err != nil {
		line.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return control.NewClient(serialConn{conn, line}), nil
}

// A serialConn closes its line with it.
type serialConn struct {
	net.Conn
	line *console.Line
}

func (c serialConn) Close() error { return errors.Join(c.Conn.Close(), c.line.Close()) }

func serialAdvice(err error) string {
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		switch portErr.Code() {
		case serial.PermissionDenied:
			return ": on Linux, join the group dialout"
		case serial.PortBusy:
			return ": close the terminal program that has it open"
		}
	}
	return ": `fieldctl ports` lists the ports"
}
