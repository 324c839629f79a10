package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"time"

	"go.bug.st/serial"

	"github.com/fieldgate/fieldgate/firmware/console"
	"github.com/fieldgate/fieldgate/firmware/control"
)

const (
	defaultBaud = 115200
	// serialPatience is long enough for a board to boot.
	serialPatience = 60 * time.Second
)

// dialSerial connects to the board on PORT or PORT@BAUD.
func dialSerial(target string) (*control.Client, error) {
	name, speed, hasSpeed := strings.Cut(target, "@")
	baud, err := strconv.Atoi(speed)
	if !hasSpeed {
		baud, err = defaultBaud, nil
	}
	if name == "" || err != nil || baud <= 0 {
		return nil, usageError{fmt.Errorf("--to %q: write it like serial:/dev/ttyUSB0, serial:COM3 or serial:COM3@9600", "serial:"+target)}
	}
	port, err := serial.Open(name, &serial.Mode{BaudRate: baud})
	if err != nil {
		return nil, fmt.Errorf("open %s: %w%s", name, err, serialAdvice(err))
	}
	line := console.Connect(port)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeoutCause(ctx, serialPatience,
		fmt.Errorf("no board answered in %v: check its power, that TX and RX are crossed, and that it speaks %d baud", serialPatience, baud))
	defer cancel()
	defer time.AfterFunc(3*time.Second, func() { fmt.Fprintf(os.Stderr, "waiting for a board on %s\n", name) }).Stop()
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
	if ports, _ := serial.GetPortsList(); len(ports) > 0 {
		return ": this computer has " + strings.Join(ports, ", ")
	}
	return ""
}
