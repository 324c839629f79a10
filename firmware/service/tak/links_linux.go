package tak

import (
	"context"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// watchLinks subscribes to the kernel's news of interfaces. Its result must be run, and signals each.
func watchLinks(changed chan<- struct{}) (func(context.Context) error, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err == nil {
		if err = unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: unix.RTMGRP_LINK}); err != nil {
			unix.Close(fd)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("watch the network interfaces: %w", err)
	}
	news := os.NewFile(uintptr(fd), "netlink")
	return func(ctx context.Context) error {
		defer news.Close()
		defer context.AfterFunc(ctx, func() { news.Close() })()
		for start := make([]byte, 1); ctx.Err() == nil; {
			news.Read(start) // an error means that news was lost, which is news too
			select {
			case changed <- struct{}{}:
			default:
			}
		}
		return nil
	}, nil
}
