//go:build !portableudp

package udp

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// doze blocks the thread, since Go's timers round a short sleep up to a millisecond.
func doze(d time.Duration) {
	span := unix.NsecToTimespec(int64(d))
	_ = unix.Nanosleep(&span, nil) // a signal only shortens it
}

// A gate keeps a socket out of Go's poller, which would wake a thread for every datagram even
// while nobody reads. The poller watches an epoll instance in its place, and the socket is in
// that only while a read waits. The socket is used only inside the instance's callbacks, so
// closing the instance ends every use.
type gate struct {
	syscall.RawConn // of the instance
	socket          int

	attempt func(fd uintptr) bool    // of the present read
	try     func(epoll uintptr) bool // g.tryRead, bound once
	event   unix.EpollEvent
	watched bool
	err     error
}

// leavePoller moves c's socket behind a gate, after which c only reads, and returns what closes it.
func (c *Conn) leavePoller() (close func() error, err error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("epoll_create1: %w", err)
	}
	err = unix.SetNonblock(epoll, true) // or the poller would not take it
	file, g := os.NewFile(uintptr(epoll), "epoll"), &gate{event: unix.EpollEvent{Events: unix.EPOLLIN}}
	if err == nil {
		g.RawConn, err = file.SyscallConn()
	}
	if err == nil {
		err = control(c.sys.raw, func(fd int) (err error) {
			g.socket, err = unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
			return err
		})
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("take the socket from the poller: %w", err)
	}
	g.try, c.sys.raw = g.tryRead, g
	c.udp.Close()
	return func() error {
		if err := file.Close(); err != nil {
			return err
		}
		c.sys.close()
		return unix.Close(g.socket)
	}, nil
}

func (g *gate) Control(f func(fd uintptr)) error {
	return g.RawConn.Control(func(uintptr) { f(uintptr(g.socket)) })
}

func (g *gate) Write(func(fd uintptr) bool) error { return errors.ErrUnsupported }

func (g *gate) Read(attempt func(fd uintptr) bool) error {
	g.attempt = attempt
	if err := g.RawConn.Read(g.try); err != nil {
		return err
	}
	return g.err
}

func (g *gate) tryRead(epoll uintptr) (done bool) {
	done, g.err = g.attempt(uintptr(g.socket)), nil
	if done && g.watched {
		g.watched = unix.EpollCtl(int(epoll), unix.EPOLL_CTL_DEL, g.socket, nil) != nil
	} else if !done && !g.watched {
		g.err = unix.EpollCtl(int(epoll), unix.EPOLL_CTL_ADD, g.socket, &g.event)
		g.watched = g.err == nil
	}
	return done || g.err != nil
}
