package boot

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/boards"
	"github.com/fieldgate/fieldgate/firmware/card"
)

// A setup is a folder for the gateway to run in, with a config and the state that goes with it.
type setup struct {
	dir string
	// seed is what the folder is given if it has no config.
	seed []card.File
}

func (s setup) config() string { return filepath.Join(s.dir, card.ConfigName) }

// setups lists what to run the gateway on, until one starts: the board's own config, the one that
// it was flashed with, and the default role. The last two run in RAM, and leave the card's state alone.
func setups(data, ram string, seed []card.File) []setup {
	list := []setup{{data, seed}}
	if len(seed) > 0 {
		list = append(list, setup{filepath.Join(ram, "flashed"), seed})
	}
	return append(list, setup{filepath.Join(ram, "role"), nil})
}

// provision gives a folder with no config the seed's files, and the default role if the seed has
// no config. The config goes last, so that after a power cut the next boot does it all again.
func provision(dir string, seed []card.File) error {
	path := filepath.Join(dir, card.ConfigName)
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	preset, err := boards.Role(boards.DefaultRole)
	if err != nil {
		return err
	}
	config := boards.Personalize(preset, serialNumber())
	for _, f := range seed {
		if f.Name == card.ConfigName {
			config = f.Data
		} else if err := writeFile(filepath.Join(dir, f.Name), f.Data); err != nil {
			return err
		}
	}
	return writeFile(path, config)
}

// serialNumber returns the chip's number if the loader passed it on, and otherwise a random one.
func serialNumber() []byte {
	if serial := readText("/proc/device-tree/serial-number"); strings.Trim(serial, "0\x00") != "" {
		return []byte(serial)
	}
	return []byte(rand.Text())
}
