package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/fieldgate/fieldgate/drivers/watchdog"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// heartbeat tells init or systemd that the node is alive, each time that it answers "status".
// That call goes through every service, so one that hangs stops the heartbeat.
func heartbeat(ctx context.Context, mux *control.Mux) {
	near, far := net.Pipe()
	go mux.ServeConn(ctx, far)
	client := control.NewClient(near)
	defer client.Close()
	err := watchdog.Heartbeat(ctx, func() {
		for !isRunning(ctx, client) && ctx.Err() == nil {
			time.Sleep(50 * time.Millisecond)
		}
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
}

// isRunning reports whether the node answers, and has got as far as running its services.
func isRunning(ctx context.Context, client *control.Client) bool {
	status, err := control.Call[struct{ Services map[string]service.Health }](ctx, client, "status", control.None{})
	for _, health := range status.Services {
		if health.State != service.Starting {
			return err == nil
		}
	}
	return false
}
