package console

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Locked is the code of a call that needs "console.login" first.
const Locked control.Code = "locked"

// LoginParams are the parameters of "console.login".
type LoginParams struct {
	Password string `json:"password"`
}

// A Greeting is the result of "hello" on a console, less the list of calls.
type Greeting struct {
	Node    string `json:"node"`
	Version string `json:"version"`
	// Locked says that "console.login" must come next.
	Locked bool `json:"locked,omitempty"`
}

const (
	// The delay before a try is 1 s after one wrong try, and doubles with each up to longestDelay.
	longestDelay = 30 * time.Second
	// countedTries reach that delay. No more are written to the card.
	countedTries = 6
	// longestLockedLine is all the memory that someone without the password can make a connection hold.
	longestLockedLine = 2048
)

// A gate asks for the password, on every port and for frames and people alike.
type gate struct {
	env      *service.Env
	password service.Value[password]
	wrong    atomic.Int32
	turn     chan struct{} // one try at a time; it guards last
	last     time.Time     // of a wrong try, or of the start
}

func (g *gate) countPath() string { return filepath.Join(g.env.StateDir, "wrong-tries-v1") }

// restore reads the count of wrong tries, so that cutting the power does not cut the delay.
func (g *gate) restore() {
	text, _ := os.ReadFile(g.countPath()) // it is missing if there were none
	count, _ := strconv.Atoi(string(text))
	g.wrong.Store(int32(min(max(count, 0), countedTries)))
	g.turn, g.last = make(chan struct{}, 1), time.Now()
}

func (g *gate) locked() bool {
	p, _ := g.password.Get()
	return p != password{}
}

func delayAfter(wrong int32) time.Duration {
	if wrong == 0 {
		return 0
	}
	return min(time.Second<<(min(wrong, countedTries)-1), longestDelay)
}

// try waits out the delay, and checks the password.
func (g *gate) try(ctx context.Context, text string) error {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-time.After(time.Until(g.last.Add(delayAfter(g.wrong.Load())))):
	case <-ctx.Done():
		return ctx.Err()
	}
	if p, _ := g.password.Get(); p == (password{}) || p.matches(text) {
		if g.wrong.Swap(0) > 0 {
			os.Remove(g.countPath()) // if it stays, the next boot's first try waits
		}
		return nil
	}
	wrong := g.wrong.Add(1)
	g.last = time.Now()
	g.env.Log.Warn("wrong console password", "tries", wrong)
	if wrong <= countedTries && disk.MkdirAll(g.env.StateDir) == nil {
		_ = disk.WriteFile(g.countPath(), []byte(strconv.Itoa(int(wrong))), 0o600) // the count in memory still holds
	}
	return control.Errorf(Locked, "wrong password: the next try waits %v", delayAfter(wrong))
}

// serve answers a connection, which gets to mux only once it has given the password.
func (g *gate) serve(ctx context.Context, conn net.Conn, mux *control.Mux) {
	if !g.locked() {
		mux.ServeConn(ctx, conn)
		return
	}
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	defer conn.Close()
	l := &lobby{Writer: conn, in: bufio.NewReaderSize(conn, longestLockedLine)}
	if g.lobbyCalls(l, mux).ServeConn(ctx, l); l.admitted {
		mux.ServeConn(ctx, struct {
			io.Reader
			io.WriteCloser
		}{l.in, conn})
	}
}

func (g *gate) lobbyCalls(l *lobby, node *control.Mux) *control.Mux {
	m := new(control.Mux)
	for _, name := range node.Names() {
		control.Handle(m, name, func(context.Context, json.RawMessage) (control.None, error) {
			return control.None{}, control.Errorf(Locked, `this console is locked: give its password with "console.login"`)
		})
	}
	control.Handle(m, "hello", func(ctx context.Context, _ control.None) (Greeting, error) {
		client := connect(ctx, node)
		defer client.Close()
		greeting, err := control.Call[Greeting](ctx, client, "hello", control.None{})
		greeting.Locked = true
		return greeting, err
	})
	control.Handle(m, "console.login", func(ctx context.Context, p LoginParams) (control.None, error) {
		err := g.try(ctx, p.Password)
		l.admitted = err == nil
		return control.None{}, err
	})
	return m
}

// connect returns a client of this process's own calls.
func connect(ctx context.Context, m *control.Mux) *control.Client {
	near, far := net.Pipe()
	go m.ServeConn(ctx, far)
	return control.NewClient(near)
}

// A lobby is a connection until its login. It gives out one line at a time, so that what follows
// the login is still there for the node's own calls.
type lobby struct {
	io.Writer
	in       *bufio.Reader
	line     []byte
	admitted bool
}

func (l *lobby) Read(b []byte) (n int, err error) {
	if l.admitted {
		return 0, io.EOF
	}
	if len(l.line) == 0 {
		if l.line, err = l.in.ReadSlice('\n'); err != nil {
			return 0, io.EOF // a line that is too long ends the connection too
		}
	}
	n = copy(b, l.line)
	l.line = l.line[n:]
	return n, nil
}

func (l *lobby) Close() error { return nil }
