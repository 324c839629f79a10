//go:build board && linux

package boardtest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

var workshop qemu.Workshop

func TestMain(m *testing.M) {
	var err error
	if workshop.Root, err = filepath.Abs("../.."); err != nil {
		panic(err)
	}
	if workshop.Dir, err = os.MkdirTemp("", "fieldgate-images"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(workshop.Dir)
	rig.Main(m)
}

// long keeps a test out of CI, whose time is limited.
func long(t *testing.T) {
	if testing.Short() {
		t.Skip("run it with `make test-board ALL=1`")
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func radioIs(state radio.State) func(qemu.Status) bool {
	return func(s qemu.Status) bool { return s.Radio.State == state }
}

func answering(qemu.Status) bool { return true }
