package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/image"
)

// fetchSources downloads the source of the GPL and LGPL works, in the versions that the cache holds.
func fetchSources(b cross.Builder) error {
	names, err := sourceNames(b)
	if err != nil {
		return err
	}
	dir := filepath.Join(dist, "sources")
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	var failures error
	for _, name := range names {
		fmt.Println(name)
		if err := b.Cache.FetchSource(dir, name); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w\nDebian's snapshot archive keeps the versions that mirrors have dropped", name, err))
		}
	}
	return failures
}

func sourceNames(b cross.Builder) ([]string, error) {
	kernel, err := b.Cache.Kernel()
	if err != nil {
		return nil, err
	}
	packages := []debian.Download{kernel}
	for _, name := range image.Boards(b.Root) {
		board, err := image.LoadBoard(b.Root, name)
		if err != nil {
			return nil, err
		}
		loader, err := b.Cache.Package(board.Loader.Package)
		if err != nil {
			return nil, err
		}
		packages = append(packages, loader)
	}
	names := []string{cross.LibUSBSource}
	for _, p := range packages {
		name, err := p.Source()
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
