package rig

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"
)

// A Result is how a command ended.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Fieldctl runs fieldctl to its end.
func Fieldctl(t testing.TB, stdin string, args ...string) Result {
	t.Helper()
	cmd := exec.Command(Program("fieldctl"), args...)
	cmd.Stdin = strings.NewReader(stdin)
	return Spawn(t, cmd).Wait()
}

// Background starts a fieldctl that runs until it is interrupted or the test ends.
func Background(t testing.TB, args ...string) *Process {
	t.Helper()
	return Spawn(t, exec.Command(Program("fieldctl"), args...))
}

// A Process is a running command whose output can be read meanwhile.
type Process struct {
	Stdout, Stderr Output

	t      testing.TB
	cmd    *exec.Cmd
	exited chan struct{}
}

// Spawn starts cmd, and kills it when the test ends.
func Spawn(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &p.Stdout, &p.Stderr, time.Second
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome
		close(p.exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-p.exited
	})
	return p
}

// Await waits until either output holds text.
func (p *Process) Await(text string) {
	p.t.Helper()
	Eventually(p.t, p.cmd.String()+" prints "+text, func() bool {
		return strings.Contains(p.Stdout.String(), text) || strings.Contains(p.Stderr.String(), text)
	})
}

// Interrupt sends Ctrl-C and waits.
func (p *Process) Interrupt() Result {
	p.t.Helper()
	_ = p.cmd.Process.Signal(os.Interrupt)
	return p.Wait()
}

// Wait waits for the command to end.
func (p *Process) Wait() Result {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(3 * Patience):
		p.t.Fatalf("%s did not end:\n%s", p.cmd, p.Stderr.String())
	}
	return Result{p.Stdout.String(), p.Stderr.String(), p.cmd.ProcessState.ExitCode()}
}

// An Output collects what a process writes.
type Output struct {
	mu   sync.Mutex
	text strings.Builder
}

func (o *Output) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(b)
}

// String returns everything written so far.
func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}
