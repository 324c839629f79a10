package keep

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

const copiesFolder = "copies"

func (s *Store) copyOf(sum upload.Sum) string {
	return filepath.Join(s.dir, copiesFolder, sum.String())
}

// SumOf returns the sum of the regular file at path.
func SumOf(path string) (upload.Sum, error) {
	if info, err := os.Stat(path); err != nil {
		return upload.Sum{}, err
	} else if !info.Mode().IsRegular() {
		return upload.Sum{}, fmt.Errorf("%s is not an ordinary file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return upload.Sum{}, err
	}
	defer f.Close()
	return upload.SumOf(f)
}

func (s *Store) verify(sum upload.Sum) error {
	got, err := SumOf(s.copyOf(sum))
	if err == nil && got != sum {
		return fmt.Errorf("%s is damaged", s.copyOf(sum))
	}
	return err
}

func (s *Store) put(data []byte) (*upload.Sum, error) {
	sum, err := upload.SumOf(bytes.NewReader(data))
	if err == nil && s.verify(sum) != nil {
		err = Write(s.copyOf(sum), bytes.NewReader(data))
	}
	return &sum, err
}

func (s *Store) copyIn(path string) (*upload.Sum, error) {
	sum, err := SumOf(path)
	if err != nil {
		return nil, err
	}
	if s.verify(sum) != nil {
		err = copyFile(path, s.copyOf(sum))
	}
	return &sum, err
}

func (s *Store) copyOut(sum upload.Sum, path string) error {
	if got, err := SumOf(path); err == nil && got == sum {
		return nil
	}
	if err := s.verify(sum); err != nil {
		return err
	}
	return copyFile(s.copyOf(sum), path)
}

// sweep ignores errors: the next one tries again.
func (s *Store) sweep() {
	needed := map[string]bool{}
	for _, files := range []snapshot{s.record.Good, s.record.Undo} {
		for _, sum := range files {
			if sum != nil {
				needed[sum.String()] = true
			}
		}
	}
	entries, _ := os.ReadDir(filepath.Join(s.dir, copiesFolder))
	for _, e := range entries {
		if !needed[e.Name()] {
			os.Remove(filepath.Join(s.dir, copiesFolder, e.Name()))
		}
	}
}

func copyFile(from, to string) error {
	f, err := os.Open(from)
	if err != nil {
		return err
	}
	defer f.Close()
	return Write(to, f)
}

// Write replaces the file at path, or the one that it links to, as disk.WriteFile does. It keeps
// the file's mode, makes its folder, and holds little in memory.
func Write(path string, content io.Reader) error {
	mode := fs.FileMode(0o600)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
	}
	if err := disk.MkdirAll(filepath.Dir(path)); err != nil {
		return err
	}
	f, err := os.OpenFile(tempFor(path), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, content)
	if err = errors.Join(err, f.Chmod(mode), f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		os.Remove(f.Name())
		return err
	}
	return disk.SyncDir(filepath.Dir(path))
}

// tempFor is a name that no user would choose. The next write of path reuses what a power cut left.
func tempFor(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".fieldgate")
}

func remove(path string) error {
	os.Remove(tempFor(path))
	if err := os.Remove(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return disk.SyncDir(filepath.Dir(path))
}
