//go:build board && linux

package boardtest

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/image"
)

func TestStackAsARMCode(t *testing.T) {
	t.Parallel()
	cmd, err := cross.StackTests(workshop.Root)
	must(t, err)
	out, err := cmd.CombinedOutput()
	if t.Logf("\n%s", out); err != nil || !bytes.Contains(out, []byte("ok  \t")) {
		t.Errorf("a test failed, or none ran: %v", err)
	}
}

func TestTheARM64BinaryRuns(t *testing.T) {
	t.Parallel()
	spec := workshop.Spec(t, "qemu-virt")
	bin, err := cross.Builder{Root: spec.Root, Cache: spec.Cache, Version: "v0"}.Build(cross.ARM64, filepath.Join(t.TempDir(), "fieldgate"))
	must(t, err)
	if out, err := debian.Run("", nil, "qemu-aarch64", bin.Path, "version"); out != "fieldgate v0 linux/arm64\n" {
		t.Errorf("%q, %v", out, err)
	}
}

func TestEveryImageBuildsToTheSameBytesTwice(t *testing.T) {
	t.Parallel()
	for _, board := range image.Boards(workshop.Root) {
		first, err := os.ReadFile(workshop.Stock(t, board).Path)
		must(t, err)
		path := filepath.Join(t.TempDir(), "again.img")
		spec := workshop.Spec(t, board)
		must(t, spec.Write(path))
		must(t, cross.ARMv7.CheckBudget(spec.Firmware))
		second, err := os.ReadFile(path)
		must(t, err)
		if !bytes.Equal(first, second) {
			t.Errorf("two builds for %s differ", board)
		}
		if header, err := card.ReadHeader(bytes.NewReader(first), card.SlotA); err != nil || header.Board != board {
			t.Errorf("slot a of %s holds %+v, %v", board, header, err)
		}
		notices, err := debian.Run("", nil, "mcopy", "-i", path+"@@4M", "::NOTICES.TXT", "-")
		must(t, err)
		for _, text := range []string{"LESSER GENERAL PUBLIC LICENSE", "GNU GENERAL PUBLIC LICENSE", "== linux-image-", "== u-boot-", "== github.com/google/gousb", "LIBUSB="} {
			if !strings.Contains(notices, text) {
				t.Errorf("the notices of %s lack %q", board, text)
			}
		}
	}
}
