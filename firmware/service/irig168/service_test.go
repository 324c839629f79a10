package irig168

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	patience = 60 * time.Second
	secret   = "hunter2"

	// quick starts data at once and sends keep-alives often, yet leaves a loaded machine time to answer.
	quick = `[irig168]
listen = "127.0.0.1:0"
timers = { t1 = "1s", t2 = "10ms", t3 = "40ms", t4 = "1m", r1 = 30 }
`
	everyone = `
[[irig168.user]]
id = "b"
secret = "hunter2"
missions = "*"
clearance = "secret"
`
	shortTrack = "time,x,y,z\n0,0,0,0\n0.05,1,0,0\n0.1,2,0,0\n"
)

func mission(id, keys string) string {
	return fmt.Sprintf("[[irig168.mission]]\nid = %q\n%s\n", id, strings.ReplaceAll(keys, "; ", "\n"))
}

// A rig is a service under test.
type rig struct {
	*Service
	t     testing.TB
	ready chan struct{}
	stop  func()

	logMu sync.Mutex
	log   strings.Builder
}

func (r *rig) Write(b []byte) (int, error) {
	r.logMu.Lock()
	defer r.logMu.Unlock()
	return r.log.Write(b)
}

// configure loads text, beside a file called track.csv.
func configure(t testing.TB, text, track string) (*rig, *config.File) {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "track.csv"), []byte(track), 0o600))
	file, err := config.Parse(filepath.Join(dir, "a.toml"), []byte(text))
	must(t, err)
	r := &rig{t: t, ready: make(chan struct{}, 1)}
	env := &service.Env{Log: slog.New(slog.NewTextHandler(r, nil)), Ready: func() { r.ready <- struct{}{} }}
	r.Service = Definition.Load(file.Root(), env).(*Service)
	return r, file
}

func start(t testing.TB, text string) *rig {
	t.Helper()
	r, file := configure(t, text, shortTrack)
	must(t, file.Err())
	return r.up()
}

// up runs the service, on the port that it had before, if any.
func (r *rig) up() *rig {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- r.Run(ctx) }()
	r.stop = sync.OnceFunc(func() { cancel(); must(r.t, <-done) })
	select {
	case <-r.ready:
	case err := <-done:
		r.t.Fatal(err)
	}
	r.t.Cleanup(r.stop)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.server != nil {
		r.listen = r.server.socket.Addr()
	}
	return r
}

func (r *rig) mission(id string) *Mission {
	m, err := r.Mission(id, 0)
	must(r.t, err)
	return m
}

func (r *rig) awaitStreaming(n int) {
	r.t.Helper()
	eventually(r.t, "sessions stream", func() bool {
		return len(slices.DeleteFunc(r.status().Sessions, func(x SessionStatus) bool { return x.State != "streaming" })) == n
	})
}

func (r *rig) check(name string) diag.Check {
	checks := r.Checks()
	return checks[slices.IndexFunc(checks, func(c diag.Check) bool { return c.Name == "irig168."+name })]
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting: %s", what)
		}
	}
}

func ask(mission string, d irig168.DataType) irig168.ClientConfig {
	return irig168.ClientConfig{
		Subscription:   irig168.Subscription{User: "b", Mission: mission, DataType: d, Format: DefaultFormat(d)},
		Authentication: secret,
		Timers:         irig168.Timers{T1: 10 * time.Second, T4: time.Minute},
	}
}

// A peer is a client of the service under test.
type peer struct {
	t      testing.TB
	events chan irig168.Event
	leave  func() Outcome
}

func (r *rig) subscribe(cfg irig168.ClientConfig) *peer {
	p := &peer{t: r.t, events: make(chan irig168.Event, 1<<12)}
	ctx, cancel := context.WithCancel(context.Background())
	cfg.Notify = func(e *irig168.Event) {
		kept := *e
		kept.Data = slices.Clone(e.Data)
		select {
		case p.events <- kept:
		case <-ctx.Done():
		}
	}
	done, s := make(chan Outcome, 1), Subscriber{Server: r.listen.String(), Config: cfg}
	go func() {
		o, err := s.Run(ctx)
		if err != nil {
			r.t.Error(err)
		}
		done <- o
	}()
	p.leave = sync.OnceValue(func() Outcome { cancel(); return <-done })
	r.t.Cleanup(func() { p.leave() })
	return p
}

// next skips to the next event of a kind.
func (p *peer) next(kind irig168.EventKind) irig168.Event {
	p.t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case e := <-p.events:
			if e.Kind == kind {
				return e
			} else if e.Kind == irig168.EventEnded {
				p.t.Fatalf("ended early: %+v", e.Result)
			}
		case <-timeout:
			p.t.Fatalf("no event of kind %d", kind)
		}
	}
}

func (p *peer) awaitReason(want irig168.NoDataReason) {
	p.t.Helper()
	eventually(p.t, want.String(), func() bool { return p.next(irig168.EventKeepAlive).NoData == want })
}

// mute subscribes from a socket that will never say another word.
func (r *rig) mute(cfg irig168.ClientConfig) net.Conn {
	conn, err := net.Dial("udp4", r.listen.String())
	must(r.t, err)
	r.t.Cleanup(func() { conn.Close() })
	cfg.Send = func(b []byte) { conn.Write(b) }
	c, err := irig168.NewClient(cfg)
	must(r.t, err)
	c.Start(time.Now())
	return conn
}
