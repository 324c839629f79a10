// Package boards holds what differs from board to board, which the image builder reads from the
// folders here, and the role presets, which are compiled in.
package boards

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/binary"
	"fmt"
	"strings"
)

//go:embed roles/*.toml
var roles embed.FS

// DefaultRole is the role of a board that was given no config.
const DefaultRole = "soldier"

// Roles returns the names of the role presets, sorted.
func Roles() []string {
	files, _ := roles.ReadDir("roles") // the folder is compiled in
	names := make([]string, len(files))
	for i, f := range files {
		names[i] = strings.TrimSuffix(f.Name(), ".toml")
	}
	return names
}

// Role returns a role's commented config file.
func Role(name string) ([]byte, error) {
	config, err := roles.ReadFile("roles/" + name + ".toml")
	if err != nil {
		return nil, fmt.Errorf("there is no role %q: choose one of %s", name, strings.Join(Roles(), ", "))
	}
	return config, nil
}

// Unassigned, as the first line of the config on a card, has each board apply Personalize to it.
// So one flashed file can be copied to many cards.
const Unassigned = "# Each board picks its own name and system number.\n"

// Personalize returns a preset with a node name and a JDSS system number drawn from serial, so
// that boards made from one image differ. There are only 254 numbers, so a net should assign its own.
func Personalize(preset, serial []byte) []byte {
	sum := sha256.Sum256(serial)
	name := fmt.Appendf(nil, "\nname = \"fieldgate-%x\"\n", sum[:3])
	system := fmt.Appendf(nil, "\nsystem = %d\n", 1+binary.BigEndian.Uint32(sum[4:])%254)
	preset = bytes.Replace(preset, []byte("\nname = \"fieldgate\"\n"), name, 1)
	return bytes.Replace(preset, []byte("\nsystem = 1\n"), system, 1)
}
