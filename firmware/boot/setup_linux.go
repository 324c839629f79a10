package boot

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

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
	config, err := FlashedConfig(seed)
	if err != nil {
		return err
	}
	for _, f := range seed {
		if f.Name == card.ConfigName {
			continue
		}
		if err := writeFile(filepath.Join(dir, f.Name), f.Data); err != nil {
			return err
		}
	}
	return writeFile(path, config)
}
