//go:build linux

package qemu

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A Console is a serial cable from a board to a pseudo-terminal, with a tap on it.
type Console struct {
	// Port is the laptop's end.
	Port string

	laptop *os.File
	pipes  string // QEMU's end: two named pipes, with .in and .out added
	noise  atomic.Int32
	output rig.Output
	seen   int // how much of Log has been awaited
}

func newConsole(t *testing.T) *Console {
	t.Helper()
	c := &Console{pipes: filepath.Join(rig.Dir(t), "console")}
	c.laptop, c.Port = rig.NewTerminal(t)
	toBoard, fromBoard := openPipe(t, c.pipes+".in"), openPipe(t, c.pipes+".out")
	go c.relay(c.laptop, toBoard, io.Discard, 1)
	go c.relay(fromBoard, c.laptop, &c.output, 2)
	return c
}

func openPipe(t *testing.T, path string) *os.File {
	t.Helper()
	check(t, unix.Mkfifo(path, 0o600))
	pipe, err := os.OpenFile(path, os.O_RDWR, 0)
	check(t, err)
	t.Cleanup(func() { pipe.Close() })
	return pipe
}

// SetNoise has about one byte in every replaced by a random one, in both directions. 0 is no noise.
func (c *Console) SetNoise(every int) { c.noise.Store(int32(every)) }

// relay carries one direction. With nobody reading, what does not fit is lost, as on a real line.
func (c *Console) relay(from, to *os.File, tap io.Writer, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	raw, _ := to.SyscallConn()
	buffer := make([]byte, 4096)
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		tap.Write(buffer[:n])
		for i := range n {
			if every := c.noise.Load(); every > 0 && random.Int32N(every) == 0 {
				buffer[i] = byte(random.Uint32())
			}
		}
		raw.Control(func(fd uintptr) { unix.Write(int(fd), buffer[:n]) })
	}
}

// Log returns the whole lines that the board has printed, without the control protocol's frames.
func (c *Console) Log() string {
	var log strings.Builder
	for line := range strings.Lines(c.output.String()) {
		if text, _, framed := strings.Cut(line, "~1"); strings.HasSuffix(line, "\n") && (!framed || text != "") {
			log.WriteString(strings.TrimRight(line, "\r\n") + "\n")
		}
	}
	return log.String()
}

// Await waits for the board to print text, later than what was last awaited, and returns what it printed before.
func (m *Machine) Await(text string) string {
	m.t.Helper()
	c := m.Console
	for deadline := time.Now().Add(Patience); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if before, _, found := strings.Cut(c.Log()[c.seen:], text); found {
			c.seen += len(before) + len(text)
			return before
		}
	}
	m.t.Fatalf("the board never printed %q", text)
	return ""
}
