package tmns

import (
	"context"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 60 * time.Second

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

// A node is a service under test, on loopback.
type node struct {
	*Service
	t       testing.TB
	dir     string
	port    uint16    // of every message in its MDL
	held    *udp.Conn // keeps other tests from being given the port
	out     *udp.Conn // for feeding it
	numbers map[uint32]uint32
	stop    func()
}

// newNode prepares a folder that holds the bench MDL, as edit leaves it.
func newNode(t testing.TB, edit func(*mdl.Document)) *node {
	t.Helper()
	held := open(t, udp.Config{Shared: true})
	n := &node{t: t, dir: t.TempDir(), held: held, port: held.LocalAddr().Port(), out: open(t, udp.Config{}), numbers: map[uint32]uint32{}}
	doc := benchMDL(n.port)
	if edit != nil {
		edit(doc)
	}
	text := strings.Replace(string(doc.Append(nil, "bench")), "</MDLRoot>", benchRoles+"</MDLRoot>", 1)
	must(t, os.WriteFile(filepath.Join(n.dir, "bench.xml"), []byte(text), 0o600))
	return n
}

func open(t testing.TB, cfg udp.Config) *udp.Conn {
	t.Helper()
	cfg.Interface = "lo"
	conn, err := udp.Open(cfg)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// recorder is the usual config.
const recorder = `mdl = "bench.xml"; record = true; rtsp = "127.0.0.1:0"; `

// load reads keys, which "; " separates, as the [tmns] table. PORT stands for n.port.
func (n *node) load(keys string) *config.File {
	n.t.Helper()
	keys = strings.NewReplacer("; ", "\n", "PORT", strconv.Itoa(int(n.port))).Replace(keys)
	file, err := config.Parse(filepath.Join(n.dir, "a.toml"), []byte("[tmns]\ninterface = 'lo'\n"+keys))
	must(n.t, err)
	n.Service = Definition.Load(file.Root(), &service.Env{StateDir: n.dir, Log: slog.New(slog.DiscardHandler)}).(*Service)
	n.trust = func() clock.Trust { return clock.Trust{Trusted: true} }
	return file
}

// run starts the service that was loaded last.
func (n *node) run() *node {
	n.t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, done := make(chan struct{}), make(chan error, 1)
	n.env.Ready = sync.OnceFunc(func() { close(ready) })
	go func(s *Service) { done <- s.Run(ctx) }(n.Service)
	select {
	case <-ready:
	case err := <-done:
		n.t.Fatal(err)
	}
	n.stop = sync.OnceFunc(func() { cancel(); must(n.t, <-done) })
	n.t.Cleanup(n.stop)
	return n
}

func (n *node) up(keys string) *node {
	n.t.Helper()
	must(n.t, n.load(keys).Err())
	return n.run()
}

// start runs a recorder, beside the other tests.
func start(t *testing.T, keys string) *node {
	t.Helper()
	t.Parallel()
	return newNode(t, nil).up(recorder + keys)
}

// send puts a message on the network as it is.
func (n *node) send(m tmns.Message) {
	n.t.Helper()
	to := netip.AddrPortFrom(group(1), n.port)
	if def := n.Message(m.MDID); def != nil {
		to = def.Destination()
	}
	b, err := m.Append(nil)
	must(n.t, err)
	must(n.t, n.out.Write(b, to))
}

// feed numbers messages as a source that has long been running would, sends
// them, and waits until the node has them.
func (n *node) feed(messages ...tmns.Message) {
	n.t.Helper()
	head := n.log.Head()
	for _, m := range messages {
		m.Sequence = 5000 + n.numbers[m.MDID]
		n.numbers[m.MDID]++
		n.send(m)
		for deadline, want := time.Now().Add(patience), int64(head)+int64(m.Len()); int64(head) < want; head = n.log.Head() {
			if time.Sleep(50 * time.Microsecond); time.Now().After(deadline) {
				n.t.Fatalf("the node did not take MDID %d", m.MDID)
			}
		}
	}
}

// bulk adds messages of MDID 1 straight to the log, a millisecond apart, at a
// pace that the recorder can follow.
func (n *node) bulk(first, end, size int) {
	m := tmns.Message{MDID: 1, Payload: make([]byte, size-tmns.HeaderSize)}
	var b []byte
	for i := first; i < end; i++ {
		m.Sequence, m.Time = uint32(i), second(1)+tmns.Time(i)*1e6
		b, _ = m.Append(b[:0])
		n.log.Append(b)
		if i%(bulkStep/size) == 0 {
			n.log.Wake()
			eventually(n.t, "the recorder keeps up", func() bool {
				st := n.log.Stats()
				return !n.record || st.Err != nil || st.Times.Last >= m.Time-tmns.Time(bulkStep/size)*1e6
			})
		}
	}
	n.log.Wake()
}

// bulkStep is how many bytes bulk may be ahead of the recorder, twice over.
const bulkStep = 1 << 20
