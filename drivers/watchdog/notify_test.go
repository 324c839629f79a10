//go:build unix

package watchdog

import (
	"context"
	"net"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestEachBeatFollowsAProbe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	for _, setting := range Environment(path, 4*time.Millisecond) {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	var probes atomic.Int32
	ctx := t.Context()
	go Heartbeat(ctx, func() {
		if probes.Add(1) > 3 {
			<-ctx.Done()
		}
	})
	message := make([]byte, 64)
	socket.SetReadDeadline(time.Now().Add(time.Minute))
	for _, want := range []string{Ready, Alive, Alive} {
		if n, err := socket.Read(message); string(message[:max(n, 0)]) != want {
			t.Fatalf("got %q, %v; want %s", message, err, want)
		}
	}
	socket.SetReadDeadline(time.Now().Add(50 * time.Millisecond))
	if _, err := socket.Read(message); err == nil {
		t.Error("a beat came while the probe hung")
	}
}

func TestNoSupervisorNoHeartbeat(t *testing.T) {
	t.Setenv(socketVariable, "")
	if err := Heartbeat(context.Background(), func() { t.Error("probed") }); err != nil {
		t.Error(err)
	}
}
