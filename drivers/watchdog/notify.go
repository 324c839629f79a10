// Package watchdog is both ends of "still alive": the hardware watchdog that init feeds, and the
// heartbeat by which the gateway tells init to go on feeding it. The heartbeat is systemd's
// notification protocol, so it serves under Fieldgate's own init and under systemd alike.
package watchdog

import (
	"context"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"
)

// The messages of the heartbeat.
const (
	Ready = "READY=1"
	Alive = "WATCHDOG=1"
)

const (
	socketVariable  = "NOTIFY_SOCKET"
	timeoutVariable = "WATCHDOG_USEC"
	beatsPerTimeout = 4
)

// Environment returns the variables that ask a process to send its heartbeat to the datagram
// socket at path, and tell it how long a silence is taken for a hang.
func Environment(path string, timeout time.Duration) []string {
	return []string{socketVariable + "=" + path, fmt.Sprint(timeoutVariable, "=", timeout.Microseconds())}
}

// Heartbeat tells the process's supervisor that it is ready, and then, until ctx ends, that it is
// alive each time that probe returns. A probe that blocks so ends in a reset or a restart.
// With no supervisor it returns at once.
func Heartbeat(ctx context.Context, probe func()) error {
	path := os.Getenv(socketVariable)
	if path == "" {
		return nil
	}
	conn, err := net.DialUnix("unixgram", nil, &net.UnixAddr{Name: path})
	if err != nil {
		return fmt.Errorf("reach the supervisor: %w", err)
	}
	defer conn.Close()
	var beat <-chan time.Time
	if usec, _ := strconv.ParseInt(os.Getenv(timeoutVariable), 10, 64); usec > 0 {
		beat = time.Tick(time.Duration(usec) * time.Microsecond / beatsPerTimeout)
	}
	for message := Ready; ; message = Alive {
		probe()
		if _, err := conn.Write([]byte(message)); err != nil {
			return fmt.Errorf("reach the supervisor: %w", err)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-beat:
		}
	}
}
