// Package image builds a board's SD card image from Debian's kernel and U-Boot, without root or
// loop devices. The same inputs give the same bytes.
package image

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// A Board is boards/NAME/board.toml joined with boards/common.toml.
type Board struct {
	Name       string `toml:"-"`
	KernelArgs string `toml:"kernel_args"`
	// DeviceTree is a file of the kernel's package; empty means the one that the loader was given.
	DeviceTree string `toml:"device_tree"`
	// Modules are loaded at boot, in order.
	Modules []string `toml:"modules"`
	Loader  Loader   `toml:"loader"`
}

// A Loader describes a board's U-Boot.
type Loader struct {
	Package string `toml:"package"`
	// Disk is U-Boot's name for the kind of device that the card is.
	Disk string `toml:"disk"`
	// EnvSize is the CONFIG_ENV_SIZE that it was built with.
	EnvSize int `toml:"env_size"`
	// RAM is the address at which memory starts.
	RAM uint32 `toml:"ram"`
	// Files go on the card, where the boot ROM looks for them.
	Files []LoaderFile `toml:"file"`
	// Flash is the loader of a machine that starts from flash chips.
	Flash string `toml:"flash"`
}

// A LoaderFile is a file of the loader's package and its offset on the card.
type LoaderFile struct {
	Path   string `toml:"path"`
	Offset int64  `toml:"offset"`
}

// Boards lists the boards of the checkout in root.
func Boards(root string) []string {
	names, _ := fs.Glob(os.DirFS(root), "boards/*/board.toml") // the pattern is valid
	for i, name := range names {
		names[i] = path.Base(path.Dir(name))
	}
	return names
}

// LoadBoard reads one board's description.
func LoadBoard(root, name string) (Board, error) {
	if known := Boards(root); !slices.Contains(known, name) {
		return Board{}, fmt.Errorf("no board %q: set BOARD to one of %s", name, strings.Join(known, ", "))
	}
	b, err := readBoard(filepath.Join(root, "boards", name, "board.toml"))
	if err != nil {
		return Board{}, err
	}
	common, err := readBoard(filepath.Join(root, "boards", "common.toml"))
	b.Name = name
	b.KernelArgs += " " + common.KernelArgs
	b.Modules = append(b.Modules, common.Modules...)
	return b, err
}

func readBoard(path string) (b Board, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return b, err
	}
	if err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(&b); err != nil {
		return b, fmt.Errorf("%s: %w", path, err)
	}
	return b, nil
}
