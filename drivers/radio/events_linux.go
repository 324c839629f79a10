package radio

import (
	"bytes"
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// A signal says that something has happened at least once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// A watcher raises a signal for the kernel's events of one kind.
type watcher struct {
	socket  *os.File
	changed signal
	done    chan struct{}
}

func watchLinks() (*watcher, error) {
	groups := uint32(unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV4_ROUTE)
	return watch(unix.NETLINK_ROUTE, groups, func([]byte) bool { return true })
}

func watchUSB() (*watcher, error) {
	const fromKernel = 1
	return watch(unix.NETLINK_KOBJECT_UEVENT, fromKernel, func(event []byte) bool {
		return bytes.Contains(event, []byte("\x00SUBSYSTEM=usb\x00"))
	})
}

func watch(protocol int, groups uint32, matters func(event []byte) bool) (*watcher, error) {
	socket, err := openSocket(unix.AF_NETLINK, unix.SOCK_RAW, protocol, func(fd int) error {
		return unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups})
	})
	if err != nil {
		return nil, err
	}
	w := &watcher{socket, newSignal(), make(chan struct{})}
	go func() {
		defer close(w.done)
		event := make([]byte, 2048)
		for {
			n, err := socket.Read(event)
			if errors.Is(err, os.ErrClosed) {
				return
			}
			if err != nil || matters(event[:n]) { // the error is that events were dropped
				w.changed.raise()
			}
		}
	}()
	return w, nil
}

func (w *watcher) close() {
	w.socket.Close()
	<-w.done
}

// openSocket returns a socket with deadlines, whose Close ends a Read.
func openSocket(domain, kind, protocol int, setUp func(fd int) error) (*os.File, error) {
	fd, err := unix.Socket(domain, kind|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, protocol)
	if err != nil {
		return nil, os.NewSyscallError("socket", err)
	}
	if err := setUp(fd); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), "socket"), nil
}
