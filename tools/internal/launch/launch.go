// Package launch runs real fieldgate processes, for the demos and the tests.
package launch

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// patience is how long a process gets to start or stop, on a machine that may be busy.
const patience = 30 * time.Second

// Program finds fieldgate beside the running program, or else on the PATH.
func Program() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), "fieldgate")); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath("fieldgate")
	if err != nil {
		return "", errors.New("fieldgate is neither beside this program nor on the PATH: run `make build`, or install it")
	}
	return path, nil
}

// Loopback returns the name of the loopback interface.
func Loopback() string {
	interfaces, _ := net.Interfaces()
	for _, ifi := range interfaces {
		if ifi.Flags&net.FlagLoopback != 0 {
			return ifi.Name
		}
	}
	return "lo"
}

// FreePort returns a port that is free, for now, for both UDP and TCP on loopback.
func FreePort() (port uint16, err error) {
	for range 20 {
		tcp, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return 0, err
		}
		udp, err := net.ListenPacket("udp4", tcp.Addr().String())
		tcp.Close()
		if err == nil {
			udp.Close()
			return uint16(tcp.Addr().(*net.TCPAddr).Port), nil
		}
	}
	return 0, errors.New("no port is free for both UDP and TCP")
}

// A Node is a fieldgate process and its files.
type Node struct {
	Name                string
	Config, Socket, Log string // paths
	// Wrap, if set before Start, is a command to run it under, such as "ip netns exec NAME".
	Wrap []string
	// Client is connected from Start until the process ends.
	Client *control.Client

	program string
	cmd     *exec.Cmd
	exited  chan struct{}
	err     error
}

// New writes dir/NAME.toml: a [node] table that keeps all files in dir, then tables.
func New(program, dir, name, tables string) (*Node, error) {
	base := filepath.Join(dir, name)
	n := &Node{Name: name, Config: base + ".toml", Socket: base + ".sock", Log: base + ".log", program: program}
	return n, n.Configure(tables)
}

// Configure rewrites the config file for the next Start.
func (n *Node) Configure(tables string) error {
	head := fmt.Sprintf("[node]\nname = %q\nstate_dir = %q\ncontrol = %q\n\n", n.Name, n.Name+".state", n.Name+".sock")
	return os.WriteFile(n.Config, []byte(head+tables), 0o600)
}

// Start starts the process, anew after Stop or Kill, and waits until each of
// its services runs or has failed once.
func (n *Node) Start(ctx context.Context) error {
	log, err := os.OpenFile(n.Log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	args := append(append([]string(nil), n.Wrap...), n.program, "run", "--config", n.Config)
	cmd, exited := exec.Command(args[0], args[1:]...), make(chan struct{})
	cmd.Stderr, cmd.SysProcAttr = log, childAttributes()
	if err := cmd.Start(); err != nil {
		return err
	}
	n.cmd, n.exited, n.Client = cmd, exited, nil
	go func() {
		n.err = cmd.Wait()
		close(exited)
	}()

	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for !n.started(ctx) {
		select {
		case <-time.After(5 * time.Millisecond):
			continue
		case <-exited:
		case <-ctx.Done():
		}
		n.Kill()
		text, _ := os.ReadFile(n.Log)
		return fmt.Errorf("%s did not start (%v):\n%s", n.Name, n.err, text)
	}
	return nil
}

func (n *Node) started(ctx context.Context) bool {
	if n.Client == nil {
		if n.Client, _ = control.Dial(n.Socket); n.Client == nil {
			return false
		}
	}
	type status struct{ Services map[string]service.Health }
	s, err := control.Call[status](ctx, n.Client, "status", control.None{})
	for _, h := range s.Services {
		if h.State == service.Starting && h.Restarts == 0 {
			return false
		}
	}
	return err == nil
}

// Pid returns the id of the process.
func (n *Node) Pid() int { return n.cmd.Process.Pid }

// Stop sends SIGTERM and returns an error unless the process exits with status 0.
func (n *Node) Stop() error {
	if n.cmd == nil || runtime.GOOS == "windows" { // which has no such signal
		n.Kill()
		return nil
	}
	_ = n.cmd.Process.Signal(syscall.SIGTERM) // Wait tells if it had already ended
	select {
	case <-n.exited:
	case <-time.After(patience):
	}
	n.Kill()
	return n.err
}

// Kill ends the process as a power cut would, and waits for it.
func (n *Node) Kill() {
	if n.cmd == nil {
		return
	}
	_ = n.cmd.Process.Kill()
	<-n.exited
	if n.cmd = nil; n.Client != nil {
		n.Client.Close()
	}
}
