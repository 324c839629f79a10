package boot

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// keptOutput is how much of the gateway's output is kept for a crash report.
const keptOutput = 64 << 10

// A reaper collects every process that ends, as process 1 must, and tells those who asked.
type reaper struct {
	mu      sync.Mutex
	waiting map[int]chan<- unix.WaitStatus
}

var theReaper = sync.OnceValue(func() *reaper {
	r := &reaper{waiting: map[int]chan<- unix.WaitStatus{}}
	ended := make(chan os.Signal, 1)
	signal.Notify(ended, unix.SIGCHLD)
	go func() {
		for {
			r.reap()
			<-ended
		}
	}()
	return r
})

func (r *reaper) reap() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for {
		var status unix.WaitStatus
		pid, _ := unix.Wait4(-1, &status, unix.WNOHANG, nil)
		if pid <= 0 {
			return
		}
		if exit, ok := r.waiting[pid]; ok {
			delete(r.waiting, pid)
			exit <- status
		}
	}
}

// A child is a running process whose last output is kept.
type child struct {
	pid     int
	exit    chan unix.WaitStatus
	drained chan struct{}
	output  tail
}

func startChild(program string, args, env []string) (*child, error) {
	output, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer input.Close()
	c := &child{exit: make(chan unix.WaitStatus, 1), drained: make(chan struct{})}
	go func() {
		defer close(c.drained)
		defer output.Close()
		_, _ = io.Copy(&c.output, output) // ends when the child does
	}()
	r := theReaper()
	r.mu.Lock()
	defer r.mu.Unlock()
	attrs := syscall.ProcAttr{Env: env, Files: []uintptr{os.Stdin.Fd(), input.Fd(), input.Fd()}}
	if c.pid, err = syscall.ForkExec(program, args, &attrs); err != nil {
		return nil, fmt.Errorf("start %s: %w", program, err)
	}
	r.waiting[c.pid] = c.exit
	return c, nil
}

// stop sends sig, and kills the child if it has not ended after grace. One that is stuck in the
// kernel cannot be killed, and is left behind.
func (c *child) stop(sig unix.Signal, grace time.Duration) {
	for _, sig := range []unix.Signal{sig, unix.SIGKILL} {
		_ = unix.Kill(c.pid, sig) // it may have just ended
		_ = unix.Kill(c.pid, unix.SIGCONT)
		select {
		case <-c.exit:
			return
		case <-time.After(grace):
		}
	}
}

// lastWords returns the output of a child that has ended.
func (c *child) lastWords() string {
	select {
	case <-c.drained:
	case <-time.After(time.Second):
	}
	return c.output.String()
}

func describe(status unix.WaitStatus) string {
	if status.Signaled() {
		return "ended by " + unix.SignalName(status.Signal())
	}
	return fmt.Sprint("exit status ", status.ExitStatus())
}

// A tail keeps the last keptOutput bytes written to it.
type tail struct {
	mu   sync.Mutex
	data []byte
}

func (t *tail) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = append(t.data, b...)
	if extra := len(t.data) - keptOutput; extra > 0 {
		t.data = t.data[:copy(t.data, t.data[extra:])]
	}
	return len(b), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(bytes.TrimSpace(t.data))
}
