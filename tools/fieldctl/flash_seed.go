package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/boards"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/keyfile"
)

// seed returns the checked files that the board is to start with; none if it is to use its default.
func (c *flashCmd) seed(a *app) ([]card.File, error) {
	if c.Config == "" && c.Role == "" && len(c.Trust) == 0 {
		return nil, nil
	}
	file, err := c.startingConfig()
	if err == nil && len(c.Trust) > 0 {
		file, err = withTrust(file, c.Trust)
	}
	if err == nil {
		_, err = node.New(file, io.Discard)
	}
	if err != nil {
		return nil, err
	}
	for _, w := range file.Warnings() {
		fmt.Fprintln(a.log, "warning:", display.Text(w.Error()))
	}
	var seed []card.File
	for _, name := range file.References() {
		data, err := os.ReadFile(filepath.Join(filepath.Dir(c.Config), filepath.FromSlash(name)))
		if err != nil {
			return nil, err
		}
		seed = append(seed, card.File{Name: name, Data: data})
	}
	return append(seed, card.File{Name: card.ConfigName, Data: file.Bytes()}), nil
}

func (c *flashCmd) startingConfig() (*config.File, error) {
	if c.Config != "" {
		return config.Load(c.Config)
	}
	role, err := chooseRole(cmp.Or(c.Role, boards.DefaultRole))
	if err != nil {
		return nil, err
	}
	preset, err := boards.Role(role)
	if err != nil {
		return nil, err
	}
	return config.Parse(role+".toml", append([]byte(boards.Unassigned), preset...))
}

// withTrust adds keys to those that the config trusts already.
func withTrust(file *config.File, keys []string) (*config.File, error) {
	trusted := file.Root().Table("update").Strings("trust")
	for _, keyOrPath := range keys {
		key, err := keyfile.ReadPublic(keyOrPath)
		if err != nil {
			return nil, fmt.Errorf("--trust: %w", err)
		}
		if !slices.Contains(trusted, key.String()) {
			trusted = append(trusted, key.String())
		}
	}
	for i, key := range trusted {
		trusted[i] = config.Quote(key)
	}
	return file.Set("update.trust", "["+strings.Join(trusted, ", ")+"]")
}
