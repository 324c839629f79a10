package node

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// A part is a service that does as its table says.
type part struct {
	name, value string
	env         *service.Env
	findsLater  string
	holds       service.Service
	fails       bool
	running     *sync.Map // of names, shared by a test's parts
}

func useParts(t *testing.T, names ...string) {
	real, running := services, new(sync.Map)
	t.Cleanup(func() { services = real })
	services = nil
	for _, name := range names {
		services = append(services, service.Definition{Name: name, Load: func(root *config.Table, env *service.Env) service.Service {
			own := root.Table(name)
			p := &part{name: name, env: env, running: running, value: own.String("value", ""), findsLater: own.String("finds_later", ""), fails: own.Bool("fails", false)}
			if held := own.String("holds", ""); held != "" {
				p.holds = env.Find(held)
			}
			if own.Bool("panics", false) {
				panic("as asked")
			}
			own.File("file")
			return p
		}})
	}
}

func (p *part) Run(ctx context.Context) error {
	if _, twice := p.running.LoadOrStore(p.name, true); twice || p.fails {
		return errors.New("it fails")
	}
	defer p.running.Delete(p.name)
	if p.findsLater != "" {
		p.env.Find(p.findsLater)
	}
	p.env.Ready()
	<-ctx.Done()
	return nil
}

func (p *part) Status() json.RawMessage { return control.JSON(p.value) }
func (p *part) Checks() []diag.Check    { return nil }

func (p *part) Calls(m *control.Mux) {
	control.Handle(m, p.name+".value", func(context.Context, control.None) (string, error) { return p.value, nil })
	control.HandleStream(m, p.name+".watch", func(ctx context.Context, _ control.None, out control.Stream[string]) error {
		out.Ready()
		<-ctx.Done()
		return nil
	})
}

// A bench is a node that runs in the test's process.
type bench struct {
	*Node
	t      *testing.T
	dir    string
	client *control.Client
}

func newBench(t *testing.T, tables string) *bench {
	dir, err := os.MkdirTemp("", "fg") // short enough for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	path := filepath.Join(dir, "a.toml")
	os.WriteFile(path, []byte("[node]\nstate_dir = 'state'\n"+tables), 0o600)
	b := &bench{t: t, dir: dir}
	if b.Node, err = Open(path, io.Discard); err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		if err := b.Run(t.Context()); err != nil {
			t.Error(err)
		}
	})
	near, far := net.Pipe()
	running.Go(func() { b.Mux().ServeConn(t.Context(), far) })
	b.client = control.NewClient(near)
	do(t.Context(), b.Node, func(context.Context) (bool, error) { return true, nil }) // it has started
	return b
}

func (b *bench) set(key, value string) (configure.Outcome, error) {
	edit := configure.Edit{Key: key, Value: &value}
	if value == "" {
		edit.Value = nil
	}
	return control.Call[configure.Outcome](b.t.Context(), b.client, "config.set", configure.SetParams{Edits: []configure.Edit{edit}})
}

// restarts sets a key, or with no value removes it, and requires exactly those services to start.
func (b *bench) restarts(key, value string, want ...string) {
	b.t.Helper()
	if out, err := b.set(key, value); err != nil || !slices.Equal(out.Restarted, want) {
		b.t.Fatalf("%s = %q restarted %q, want %q: %v", key, value, out.Restarted, want, err)
	}
}

func codeOf(err error) control.Code {
	if e, ok := errors.AsType[*control.Error](err); ok {
		return e.Code
	}
	return ""
}
