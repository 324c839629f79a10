//go:build linux

package configure

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/serial"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A cable joins two pseudo-terminals: a node's console, and a laptop's port.
type cable struct {
	nodePort, laptopPort string

	noise   atomic.Int32 // about one byte in this many is spoilt
	pullAt  atomic.Int64 // once this many bytes have gone to the node, none pass; 0 is never
	carried atomic.Int64 // to the node
}

func newCable(t *testing.T) *cable {
	c := new(cable)
	var node, laptop *os.File
	node, c.nodePort = rig.NewTerminal(t)
	laptop, c.laptopPort = rig.NewTerminal(t)
	go c.relay(laptop, node, &c.carried, 1)
	go c.relay(node, laptop, new(atomic.Int64), 2)
	return c
}

func (c *cable) pulled() bool { return c.pullAt.Load() > 0 && c.carried.Load() >= c.pullAt.Load() }

func (c *cable) relay(from, to *os.File, count *atomic.Int64, seed uint64) {
	random, buffer := rand.New(rand.NewPCG(seed, 0)), make([]byte, 4096)
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		if c.pulled() {
			continue
		}
		var out []byte
		for _, b := range buffer[:n] {
			switch every := c.noise.Load(); {
			case every == 0 || random.Int32N(every) != 0:
				out = append(out, b)
			case random.IntN(2) == 0:
				out = append(out, byte(random.Uint32()))
			default:
				out = append(out, "\r\n[   12.345678] usb 1-1: USB disconnect, device number 2\r\n"...)
			}
		}
		count.Add(int64(n))
		to.SetWriteDeadline(time.Now().Add(time.Second)) // what nobody reads is lost
		to.Write(out)
	}
}

func (c *cable) to(args ...string) []string {
	return append([]string{"--to", "serial:" + c.laptopPort}, args...)
}

// wired starts a node with a console. keys follow its port.
func wired(t *testing.T, name, keys string) (*rig.Node, *cable) {
	c := newCable(t)
	return rig.Start(t, name, fmt.Sprintf("[console]\nport = %q\n%s\n%s", c.nodePort, keys, tables(t))), c
}

// A terminal is a person's terminal program on the laptop's port.
type terminal struct {
	t    *testing.T
	port *os.File
	text string // that has come and not been awaited
}

func (c *cable) terminal(t *testing.T) *terminal {
	port, err := serial.Open(c.laptopPort, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { port.Close() })
	return &terminal{t: t, port: port}
}

// say types keys, and returns what comes up to until.
func (m *terminal) say(keys, until string) string {
	m.t.Helper()
	m.port.WriteString(keys)
	m.port.SetReadDeadline(time.Now().Add(rig.Patience))
	for buffer := make([]byte, 4096); !strings.Contains(m.text, until); {
		n, err := m.port.Read(buffer)
		if m.text += string(buffer[:n]); err != nil {
			m.t.Fatalf("no %q after %q: %v\n%s", until, keys, err, m.text)
		}
	}
	before, after, _ := strings.Cut(m.text, until)
	m.text = after
	return before
}
