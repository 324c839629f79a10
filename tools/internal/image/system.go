package image

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// A Spec says what to build.
type Spec struct {
	// Root is the checkout.
	Root     string
	Cache    *debian.Cache
	Board    Board
	Firmware cross.Binary
	Version  string
	// Time is the date of the source. The board's clock never starts before it.
	Time time.Time
	// Programs are further executables for the root file system, by their path in it.
	Programs map[string][]byte
}

// System returns what a slot holds: the kernel, the root file system and the device tree.
func (s Spec) System() ([]byte, error) {
	kernel, err := s.Cache.Kernel()
	if err != nil {
		return nil, err
	}
	zImage, err := readOnly(kernel.Root, "boot/vmlinuz-*")
	if err != nil {
		return nil, err
	}
	root, err := s.rootFS(kernel.Root)
	if err != nil {
		return nil, err
	}
	var tree []byte
	if s.Board.DeviceTree != "" {
		if tree, err = readOnly(kernel.Root, "usr/lib/linux-image-*/"+s.Board.DeviceTree); err != nil {
			return nil, err
		}
	}
	image, err := s.Board.Loader.systemImage(zImage, root, tree)
	if err != nil {
		return nil, err
	}
	return card.NewSystem(card.Header{Board: s.Board.Name, Version: s.Version, KernelArgs: s.Board.KernelArgs}, image)
}

// rootFS returns the root file system as compressed archives, which the kernel unpacks one after
// the other. What changes least comes first, so that an update can leave it out.
// firmware/boot reads the files in /etc.
func (s Spec) rootFS(kernel string) ([]byte, error) {
	firmware, err := os.ReadFile(s.Firmware.Path)
	if err != nil {
		return nil, err
	}
	var base, program, particulars archive
	for _, mountPoint := range []string{"data", "proc", "run", "sys", "tmp"} {
		base.addFolder(mountPoint)
	}
	base.addCharDevice("dev/console", 5, 1)
	if err := addModules(&base, kernel, s.Board.Modules); err != nil {
		return nil, err
	}
	program.addFile("init", 0o755, firmware)
	particulars.addFile("etc/board", 0o644, []byte(s.Board.Name+"\n"))
	particulars.addFile("etc/built", 0o644, fmt.Appendln(nil, s.Time.UTC().Format(time.RFC3339)))
	for _, name := range slices.Sorted(maps.Keys(s.Programs)) {
		particulars.addFile(name, 0o755, s.Programs[name])
	}
	w, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	var root []byte
	for _, a := range []archive{base, program, particulars} {
		root = w.EncodeAll(a.finish(), root)
	}
	return root, w.Close()
}

func addModules(a *archive, kernel string, names []string) error {
	dir, err := debian.Only(kernel, "lib/modules/*")
	if err != nil {
		return err
	}
	tree, err := readModuleTree(dir)
	if err != nil {
		return err
	}
	paths, err := tree.resolve(nil, names)
	if err != nil {
		return err
	}
	var order strings.Builder
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		a.addFile("lib/modules/"+moduleName(path)+".ko", 0o644, data)
		order.WriteString(moduleName(path) + "\n")
	}
	a.addFile("etc/modules", 0o644, []byte(order.String()))
	return nil
}

func readOnly(dir, pattern string) ([]byte, error) {
	path, err := debian.Only(dir, pattern)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
