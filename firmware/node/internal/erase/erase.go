// Package erase removes files so that reading the card does not bring them back, as far as a file
// system on flash allows.
package erase

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/fieldgate/fieldgate/drivers/disk"
)

// largestZeroed is the size above which a file is only deleted: recordings would take hours.
const largestZeroed = 16 << 20

// Tree overwrites and deletes the file or folder at path, but for the paths in keep and their
// folders. It follows no links, and goes on after an error.
func Tree(path string, keep ...string) error {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) || slices.Contains(keep, path) {
		return nil
	} else if err != nil {
		return err
	}
	if info.IsDir() {
		entries, err := os.ReadDir(path)
		for _, e := range entries {
			err = errors.Join(err, Tree(filepath.Join(path, e.Name()), keep...))
		}
		if left, _ := os.ReadDir(path); err != nil || len(left) > 0 {
			return errors.Join(err, disk.SyncDir(path))
		}
	} else if info.Mode().IsRegular() && info.Size() <= largestZeroed {
		err = Region(path, 0, info.Size())
	}
	return errors.Join(err, os.Remove(path), disk.SyncDir(filepath.Dir(path)))
}

// Region writes zeros over part of a file or a device.
func Region(path string, offset, size int64) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = io.CopyN(io.NewOffsetWriter(f, offset), zeros{}, size)
	return errors.Join(err, f.Sync(), f.Close())
}

// FreeSpace fills the file system of dir with zeros, and frees it again. It reports each step's total.
func FreeSpace(dir string, progress func(written int64)) error {
	const step = 64 << 20
	f, err := os.CreateTemp(dir, "zeros")
	if err != nil {
		return err
	}
	defer f.Close()
	if err := os.Remove(f.Name()); err != nil { // so that a power cut frees the space too
		return err
	}
	for written := int64(step); ; written += step {
		_, err := io.CopyN(f, zeros{}, step)
		if errors.Is(err, syscall.ENOSPC) {
			return f.Sync()
		} else if err = errors.Join(err, f.Sync()); err != nil {
			return err
		}
		progress(written)
	}
}

type zeros struct{}

func (zeros) Read(b []byte) (int, error) {
	clear(b)
	return len(b), nil
}
