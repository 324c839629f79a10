package boot

import (
	"bytes"
	"crypto/rand"
	"strings"

	"github.com/fieldgate/fieldgate/boards"
	"github.com/fieldgate/fieldgate/firmware/card"
)

// FlashedConfig returns the config that this board starts with: that of its seed, or else the
// default role. A preset gets the board's own name and system number.
func FlashedConfig(seed []card.File) ([]byte, error) {
	for _, f := range seed {
		if f.Name != card.ConfigName {
			continue
		}
		if preset, ok := bytes.CutPrefix(f.Data, []byte(boards.Unassigned)); ok {
			return boards.Personalize(preset, serialNumber()), nil
		}
		return f.Data, nil
	}
	preset, err := boards.Role(boards.DefaultRole)
	return boards.Personalize(preset, serialNumber()), err
}

// serialNumber returns the chip's number if the loader passed it on, and otherwise a random one.
func serialNumber() []byte {
	if serial := readText("/proc/device-tree/serial-number"); strings.Trim(serial, "0\x00") != "" {
		return []byte(serial)
	}
	return []byte(rand.Text())
}
