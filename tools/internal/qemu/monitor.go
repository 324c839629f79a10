//go:build linux

package qemu

import (
	"encoding/json"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// chardev gives the QEMU about to start a character device, and returns the other end.
func (m *Machine) chardev(id string) *os.File {
	m.t.Helper()
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	check(m.t, err)
	m.cmd.Args = append(m.cmd.Args, "-chardev", fmt.Sprintf("socket,id=%s,fd=%d", id, 3+len(m.cmd.ExtraFiles)))
	m.cmd.ExtraFiles = append(m.cmd.ExtraFiles, os.NewFile(uintptr(fds[0]), id))
	return os.NewFile(uintptr(fds[1]), id)
}

// A monitor speaks QMP.
type monitor struct {
	conn    *os.File
	replies *json.Decoder
}

func newMonitor(conn *os.File) *monitor { return &monitor{conn, json.NewDecoder(conn)} }

func (m *Machine) command(name string, arguments map[string]string) {
	m.t.Helper()
	check(m.t, m.monitor.conn.SetDeadline(time.Now().Add(Patience)))
	check(m.t, json.NewEncoder(m.monitor.conn).Encode(struct {
		Execute   string            `json:"execute"`
		Arguments map[string]string `json:"arguments,omitempty"`
	}{name, arguments}))
	for {
		var reply struct{ Return, Error json.RawMessage }
		check(m.t, m.monitor.replies.Decode(&reply))
		if reply.Error != nil {
			m.t.Fatalf("QEMU refuses %s: %s", name, reply.Error)
		}
		if reply.Return != nil { // anything else is the greeting or an event
			return
		}
	}
}
