package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// newConsole returns a console whose node has the calls "hello" and "guarded", and counts the second.
func newConsole(t *testing.T, keys string) (*console, *atomic.Int32) {
	file, _ := config.Parse("a.toml", []byte("[console]\n"+keys))
	c := load(file.Root(), &service.Env{StateDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}).(*console)
	if err := file.Err(); err != nil {
		t.Fatal(err)
	}
	calls := new(atomic.Int32)
	c.Attach(new(control.Mux))
	control.Handle(c.mux, "hello", func(context.Context, control.None) (Greeting, error) { return Greeting{Node: "alpha"}, nil })
	control.Handle(c.mux, "guarded", func(context.Context, control.None) (int32, error) { return calls.Add(1), nil })
	c.gate.restore()
	return c, calls
}

func (c *console) dial(t *testing.T) net.Conn {
	near, far := net.Pipe()
	go c.gate.serve(t.Context(), far, c.mux)
	return near
}

func login(t *testing.T, client *control.Client, password string) error {
	_, err := control.Call[control.None](t.Context(), client, "console.login", LoginParams{password})
	return err
}

func TestOnlyTheConnectionThatLogsInGetsThrough(t *testing.T) {
	hash, _ := HashPassword("right")
	for _, keys := range []string{"password = 'right'", fmt.Sprintf("password_hash = %q", hash)} {
		synctest.Test(t, func(t *testing.T) {
			c, calls := newConsole(t, keys)
			first, second := control.NewClient(c.dial(t)), control.NewClient(c.dial(t))
			guarded := func(client *control.Client) error {
				_, err := control.Call[int32](t.Context(), client, "guarded", control.None{})
				return err
			}
			for _, wrong := range []string{"", "Right", "right\x00", hash} {
				if login(t, first, wrong) == nil || guarded(first) == nil {
					t.Fatalf("%q got through", wrong)
				}
			}
			if err := errors.Join(login(t, first, "right"), guarded(first)); err != nil {
				t.Fatal(err)
			}
			if e, _ := errors.AsType[*control.Error](guarded(second)); e == nil || e.Code != Locked || calls.Load() != 1 {
				t.Errorf("got %v, and %d calls", e, calls.Load())
			}
		})
	}
}

func TestDelaysGrowAcrossConnectionsAndRestarts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, _ := newConsole(t, "password = 'right'")
		for i, want := range []time.Duration{0, 1, 2, 4, 8, 16, 30, 30, 30, 0} {
			password, began := "wrong", time.Now()
			if i == 8 {
				password = "right"
			} else if i%2 == 1 {
				c.gate.restore()
			}
			login(t, control.NewClient(c.dial(t)), password)
			if got := time.Since(began); got != want*time.Second {
				t.Errorf("try %d waited %v", i+1, got)
			}
		}
	})
}

func TestACallRightBehindTheLoginIsAnsweredAndALongLineIsNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, calls := newConsole(t, "password = 'right'")
		const lines = `{"v":1,"id":1,"call":"console.login","params":{"password":"right"}}` + "\n" + `{"v":1,"id":2,"call":"guarded"}` + "\n"
		for _, text := range []string{lines, strings.Repeat(" ", longestLockedLine) + lines} {
			conn := c.dial(t)
			go io.Copy(io.Discard, conn)
			io.WriteString(conn, text)
			if synctest.Wait(); calls.Load() != 1 {
				t.Errorf("%d calls", calls.Load())
			}
		}
	})
}

// A screen is the far end of a line that a prompt serves. If it loops, it sends back all that it gets.
type screen struct {
	net.Conn
	text  atomic.Value
	loops atomic.Bool
}

func (c *console) screen(t *testing.T) *screen {
	near, far := net.Pipe()
	s := &screen{Conn: near}
	s.text.Store("")
	go c.serveLine(t.Context(), far, 0, nil)
	go func() {
		buffer := make([]byte, 4096)
		for n, err := near.Read(buffer); err == nil; n, err = near.Read(buffer) {
			s.text.Store(s.text.Load().(string) + string(buffer[:n]))
			if s.loops.Load() {
				time.Sleep(time.Duration(n) * time.Second / 11520)
				near.Write(buffer[:n])
			}
		}
	}()
	t.Cleanup(func() { time.Sleep(time.Minute) })
	return s
}

// after types keys, and returns what comes in the given time.
func (s *screen) after(keys string, d time.Duration) string {
	seen := len(s.text.Load().(string))
	io.WriteString(s, keys)
	time.Sleep(d)
	return s.text.Load().(string)[seen:]
}

func TestThePromptIsSilentUntilAskedAndLocksWhenLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, _ := newConsole(t, "password = 'right'")
		s := c.screen(t)
		for _, step := range []struct {
			keys string
			wait time.Duration
			want string
		}{
			{"AT+GCAP\r\n\xff\x00noise", time.Minute, ""},
			{"\r", time.Second, "Password: "},
			{"right\r", time.Second, "fieldgate> "},
			{"", idleLimit, "for a new one.\r\n"},
			{"\r", time.Second, "Password: "},
		} {
			if got := s.after(step.keys, step.wait); !strings.HasSuffix(got, step.want) || step.want == "" && got != "" {
				t.Fatalf("%q gave %q", step.keys, got)
			}
		}
	})
}

func TestALoopedCableDoesNotKeepThePromptBusy(t *testing.T) {
	for _, keys := range []string{"", "password = 'right'"} {
		synctest.Test(t, func(t *testing.T) {
			c, _ := newConsole(t, keys)
			s := c.screen(t)
			s.loops.Store(true)
			if first, later := s.after("\r", 5*time.Minute), s.after("", time.Hour); first == "" || later != "" {
				t.Errorf("%d bytes at first, and %d later", len(first), len(later))
			}
			s.loops.Store(false)
			if got := s.after("\r", time.Second); !strings.Contains(got, "on alpha") {
				t.Errorf("then Enter gave %q", got)
			}
		})
	}
}
