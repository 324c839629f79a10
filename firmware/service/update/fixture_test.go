package update

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

var signer = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

// A world is how the rest of the node is, so long after a boot.
type world func(since time.Duration) (service.Health, diag.Check)

func well(time.Duration) (service.Health, diag.Check) {
	return service.Health{State: service.Running}, diag.Check{Name: "radio.present", Verdict: diag.Fail}
}

// A bench is a card in a file, and the service as one boot of it has it.
type bench struct {
	*testing.T
	*updater
	card     *os.File
	dir      string
	config   string
	client   *control.Client
	rebooted atomic.Bool
	halt     context.CancelFunc
}

func (b *bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func system(version string) []byte {
	system, _ := card.NewSystem(card.Header{Board: "neo", Version: version}, make([]byte, 2*update.BlockSize))
	return system
}

func newBench(t *testing.T) *bench {
	b := &bench{T: t, dir: t.TempDir(), config: fmt.Sprintf("update.trust = %q", update.KeyOf(signer)), halt: func() {}}
	var err error
	b.card, err = os.Create(filepath.Join(b.dir, "card"))
	b.must(err)
	t.Cleanup(func() { b.card.Close(); b.halt() })
	b.must(b.card.Truncate(card.DataArea.Offset))
	b.must(card.WriteSystem(b.card, card.SlotA, bytes.NewReader(system("v1")), int64(len(system("v1")))))
	b.must(card.WriteState(b.card, card.State{Good: card.SlotA}))
	return b
}

// boot does as the boot loader does, and starts the service.
func (b *bench) boot(w world) *bench {
	b.halt()
	state, err := card.ReadState(b.card)
	b.must(err)
	r := boot.Report{Board: "neo", Card: b.card.Name(), Slot: state.Good}
	if state.Tries > 0 {
		state.Tries--
		b.must(card.WriteState(b.card, state))
		r.Slot, r.Trial = state.Good.Other(), true
	}
	file, err := config.Parse("node.toml", []byte(b.config))
	b.must(err)
	b.updater = load(file.Root(), &service.Env{StateDir: filepath.Join(b.dir, "update"), Log: slog.New(slog.DiscardHandler), Ready: func() {}}).(*updater)
	b.must(file.Err())
	b.rebooted.Store(false)
	b.host = &host{
		report: func() (boot.Report, error) { return r, nil },
		reboot: func() error { b.rebooted.Store(true); return nil },
		record: filepath.Join(b.dir, "record"),
	}
	mux, began := new(control.Mux), time.Now()
	control.Handle(mux, "status", func(context.Context, control.None) (map[string]map[string]service.Health, error) {
		health, _ := w(time.Since(began))
		return map[string]map[string]service.Health{"services": {"jdss": health}}, nil
	})
	control.Handle(mux, "diag", func(context.Context, control.None) (map[string][]diag.Check, error) {
		_, check := w(time.Since(began))
		return map[string][]diag.Check{"checks": {check}}, nil
	})
	upload.In(b.dir).Calls(mux)
	b.Calls(mux)
	b.Attach(mux)
	ctx, cancel := context.WithCancel(b.Context())
	near, far := net.Pipe()
	b.client, b.halt = control.NewClient(near), func() { cancel(); near.Close(); synctest.Wait() }
	go mux.ServeConn(ctx, far)
	go b.updater.Run(ctx)
	synctest.Wait()
	return b
}

func (b *bench) send(version string) error {
	bundle, err := update.Sign(system(version), signer)
	b.must(err)
	p := InstallParams{Manifest: bundle[:update.ManifestSize]}
	offer, err := b.offer(b.Context(), OfferParams{p.Manifest})
	if err != nil {
		return err
	}
	var patch []byte
	if p.Blocks, patch = update.Diff(system(version), offer.Sums); len(p.Blocks) != 1 {
		b.Errorf("blocks %v are sent, and only the first differs", p.Blocks)
	}
	file, _ := upload.Describe(bytes.NewReader(patch), int64(len(patch)))
	b.must(upload.Send(b.Context(), b.client, file, bytes.NewReader(patch), func(int64) {}))
	p.Patch = file.Sum
	_, err = b.install(b.Context(), p)
	return err
}

func (b *bench) back() error {
	_, err := b.rollback(b.Context(), control.None{})
	return err
}

// after lets time pass, boots again if the service asked for it, and checks the outcome.
func (b *bench) after(d time.Duration, w world, want string) {
	b.Helper()
	time.Sleep(d)
	if synctest.Wait(); b.rebooted.Load() {
		b.boot(w)
	}
	s := b.last.Load()
	if got := fmt.Sprintf("%s %s: %s", s.Version, s.State, s.Reason); !strings.HasPrefix(got, want) {
		b.Fatalf("got %q, want %q", got, want)
	}
}

func (b *bench) refused(err error, why string) {
	b.Helper()
	if err == nil || !strings.Contains(err.Error(), why) {
		b.Errorf("got %v, want %q", err, why)
	}
}
