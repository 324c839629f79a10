package mib

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A bench is a service, with its folder and its log.
type bench struct {
	*Service
	t   *testing.T
	dir string

	logMu sync.Mutex
	log   strings.Builder
}

func (b *bench) Write(line []byte) (int, error) {
	b.logMu.Lock()
	defer b.logMu.Unlock()
	return b.log.Write(line)
}

func (b *bench) logged() string {
	b.logMu.Lock()
	defer b.logMu.Unlock()
	return b.log.String()
}

// withPoints returns a config whose device 3 has the given inline tables as points.
func withPoints(settings string, points ...string) string {
	return "[mib]\nantenna = 7\n" + settings + "\n[[mib.device]]\nid = 3\npoint = [\n{" + strings.Join(points, "},\n{") + "}]\n"
}

func tryBench(t *testing.T, dir, text string) (*bench, error) {
	file, err := config.Parse(filepath.Join(dir, "a.toml"), []byte(text))
	if err != nil {
		return nil, err
	}
	b := &bench{t: t, dir: dir}
	b.Service = load(file.Root(), &service.Env{
		StateDir: filepath.Join(dir, "state"), Log: slog.New(slog.NewTextHandler(b, nil)),
		Radio: new(service.Value[service.Link]), Ready: func() {},
	}).(*Service)
	return b, file.Err()
}

func newBench(t *testing.T, text string) *bench {
	t.Helper()
	b, err := tryBench(t, t.TempDir(), text)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) put(name, text string) {
	b.t.Helper()
	if err := os.WriteFile(filepath.Join(b.dir, name), []byte(text), 0o600); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) content(name string) string {
	text, _ := os.ReadFile(filepath.Join(b.dir, name))
	return string(text)
}

// start calls run until stop is called or the test ends.
func (b *bench) start(run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			b.t.Error(err)
		}
	})
	b.t.Cleanup(stop)
	return stop
}

// sample runs the devices with no socket, so that virtual time can pass.
func (b *bench) sample() (stop func()) {
	return b.start(b.runDevices)
}

func next(t *testing.T, sub *Subscription) *wire.Record {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	r, err := sub.Next(ctx)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// summary writes a record's points as "value:status".
func summary(r *wire.Record) string {
	var parts []string
	for points := r.Points(); points.Len() > 0; {
		p := points.Next()
		_, status, _ := p.Point()
		values := p.Elements()
		parts = append(parts, string(values.Next().AppendJSON(nil))+":"+status.String())
	}
	return strings.Join(parts, " ")
}

func wantNext(t *testing.T, sub *Subscription, want string) {
	t.Helper()
	if got := summary(next(t, sub)); got != want {
		t.Errorf("at %s: got %s, want %s", time.Now().Format("15:04:05.000"), got, want)
	}
}

var health = Device{ID: 100, Name: "health", Points: []Point{
	{ID: 1, Name: "peers", Type: wire.Short, AlarmLow: new(1.0), MaxAge: 2500 * time.Millisecond},
	{ID: 2, Name: "radio", Type: wire.String},
}}

func TestFeedAndSubscriptionOutliveRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "[mib]\nantenna = 7")
		sub, stop := b.Subscribe(4), b.sample()
		synctest.Wait()
		feed, err := b.AddDevice(health)
		if err != nil {
			t.Fatal(err)
		}
		wantNext(t, sub, `0:empty "":empty`)
		if err := errors.Join(feed.Set(1, 0), feed.SetText(2, "vhf é")); err != nil {
			t.Fatal(err)
		}
		wantNext(t, sub, `0:low "vhf ?":clipped`)
		stop()
		feed.Set(1, 4)
		feed.Fail(2, errors.New("unplugged"))
		b.sample()
		wantNext(t, sub, `4:ok "vhf ?":failed+clipped`)
		feed.SetText(2, "up")
		wantNext(t, sub, `4:ok "up":ok`)
		wantNext(t, sub, `4:stale "up":ok`)
	})
}

func TestAddDeviceAndFeedRefuseMistakes(t *testing.T) {
	b := newBench(t, "[mib]\nantenna = 7")
	feed, _ := b.AddDevice(health)
	_, twice := b.AddDevice(health)
	_, untyped := b.AddDevice(Device{ID: 5, Points: []Point{{ID: 9, Name: "x"}}})
	zero := 0.0
	for want, err := range map[string]error{
		"mib device 100: id 100 is another device's ID too": twice,
		"mib device 5, point 9: type must be":               untyped,
		"no point 9":                                        feed.Set(9, 1),
		"radio has type string":                             feed.Set(2, 1),
		"peers has type short":                              feed.SetText(1, "1"),
		"got 2 values":                                      feed.Set(1, 1, 2),
		"cannot hold NaN":                                   feed.Set(1, zero/zero),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if all := b.Describe(); len(all) != 1 || all[0].Name != "health" || all[0].Points[1].Type != "string" {
		t.Errorf("described as %+v", all)
	}
}

func TestASlowSubscriberLosesOnlyItsOwnRecords(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, withPoints("", `id = 1, name = "p"`))
		slow, closed, quick := b.Subscribe(2), b.Subscribe(1), b.Subscribe(1)
		closed.Close()
		b.sample()
		for range 5 {
			next(t, quick)
		}
		if slow.Dropped() != 3 || quick.Dropped() != 0 || closed.Dropped() != 0 {
			t.Errorf("dropped %d, %d and %d; want 3, 0 and 0", slow.Dropped(), quick.Dropped(), closed.Dropped())
		}
		if when, _ := next(t, slow).Time.Time(); when.Second() != 1 {
			t.Errorf("the oldest record kept is from %v", when)
		}
	})
}

var loopback = netip.MustParseAddrPort("127.0.0.1:0")

func TestAClosedFeedsDeviceStopsAndMayBeAddedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "[mib]\nantenna = 7")
		sub := b.Subscribe(8)
		b.sample()
		for range 2 {
			feed, err := b.AddDevice(Device{ID: 9, Points: []Point{{ID: 1, Name: "a", Type: wire.Byte}}})
			if err != nil {
				t.Fatal(err)
			}
			feed.Set(1, 5)
			wantNext(t, sub, "5:ok")
			feed.Close()
			time.Sleep(time.Minute)
			if len(sub.full) > 0 || len(b.Describe()) > 0 {
				t.Fatalf("%d more records, and devices %+v", len(sub.full), b.Describe())
			}
		}
	})
}
