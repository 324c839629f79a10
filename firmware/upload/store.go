package upload

import (
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sort"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/control"
)

// Folder is the name of the store's folder in a node's state folder.
const Folder = "upload"

// A Store is the folder in which files wait to be used.
type Store struct{ dir string }

// In returns the store of the node whose state folder is stateDir: the parent of a service's own.
func In(stateDir string) Store { return Store{filepath.Join(stateDir, Folder)} }

// The names carry the version of the store's layout.
func (s Store) whole(sum Sum) string   { return filepath.Join(s.dir, "v1-"+sum.String()) }
func (s Store) partial(sum Sum) string { return s.whole(sum) + ".part" }

// Open returns a file whose upload is complete.
func (s Store) Open(sum Sum) (*os.File, error) {
	f, err := os.Open(s.whole(sum))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, control.Errorf(control.Refused, "the file with SHA-256 %.12s... has not been uploaded", sum)
	}
	return f, err
}

// Remove deletes a file that has been used or refused. One that stays gives way when room is needed.
func (s Store) Remove(sum Sum) {
	os.Remove(s.whole(sum))
	os.Remove(s.partial(sum))
}

// makeRoom deletes the oldest files until a new one of size bytes keeps the store within its limits.
func (s Store) makeRoom(size int64) error {
	entries, err := os.ReadDir(s.dir)
	if err != nil {
		return err
	}
	var files []fs.FileInfo
	for _, e := range entries {
		if info, err := e.Info(); err == nil {
			files = append(files, info)
		}
	}
	sort.Slice(files, func(i, j int) bool { return files[i].ModTime().After(files[j].ModTime()) })
	for newer, f := range files {
		if size += f.Size(); size > MaxSize || newer+1 >= MaxFiles {
			if err := os.Remove(filepath.Join(s.dir, f.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

// Put adds a file that the node already has, as if it had been uploaded.
func (s Store) Put(data []byte) (Sum, error) {
	sum := Sum(sha256.Sum256(data))
	if err := disk.MkdirAll(s.dir); err != nil {
		return sum, err
	}
	return sum, disk.WriteFile(s.whole(sum), data, 0o600)
}
