// Package debian fetches Debian's ARM packages and sources into a cache, without root and without
// touching the host's own package lists. apt checks each download against the signed archive.
package debian

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A Cache is a folder of downloads, and of what was built from them.
type Cache struct {
	Dir string
	// Refresh discards each cached package the first time it is asked for.
	Refresh bool

	updated   bool
	refreshed map[string]bool
}

// UserCache returns the cache in the user's cache folder.
func UserCache() (*Cache, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	return &Cache{Dir: filepath.Join(dir, "fieldgate")}, nil
}

// A Download is a fetched file, unpacked.
type Download struct {
	// Root is the folder that it was unpacked into.
	Root string
	// File is its name, which includes its version.
	File   string
	SHA256 string
}

// Record is the download's line in a list of inputs, in the form of sha256sum.
func (d Download) Record() string { return d.SHA256 + "  " + d.File }

// Folder returns the cache's folder of the given name, calling fill to make it if it is absent.
// The folder appears only when whole, so builds may be interrupted or run side by side.
func (c *Cache) Folder(name string, fill func(dir string) error) (string, error) {
	dir := filepath.Join(c.Dir, name)
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	if err := os.MkdirAll(c.Dir, 0o755); err != nil {
		return "", err
	}
	partial, err := os.MkdirTemp(c.Dir, "partial-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(partial)
	if err := fill(partial); err != nil {
		return "", err
	}
	if err := os.Rename(partial, dir); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	return dir, nil
}

// download returns the one file matching pattern that fetch puts in a folder and unpacks to "root".
func (c *Cache) download(name, pattern string, fetch func(dir string) error) (Download, error) {
	if err := c.discardIfStale(name); err != nil {
		return Download{}, err
	}
	dir, err := c.Folder(name, fetch)
	if err != nil {
		return Download{}, fmt.Errorf("fetch %s: %w", name, err)
	}
	path, err := Only(dir, pattern)
	if err != nil {
		return Download{}, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return Download{}, err
	}
	return Download{filepath.Join(dir, "root"), filepath.Base(path), fmt.Sprintf("%x", sha256.Sum256(data))}, nil
}

func (c *Cache) discardIfStale(name string) error {
	if !c.Refresh || c.refreshed[name] {
		return nil
	}
	if err := c.update(); err != nil { // keep the old one if there is no getting a new one
		return err
	}
	if c.refreshed == nil {
		c.refreshed = map[string]bool{}
	}
	c.refreshed[name] = true
	return os.RemoveAll(filepath.Join(c.Dir, name))
}

// Only returns the one path under dir that matches pattern.
func Only(dir, pattern string) (string, error) {
	matches, err := fs.Glob(os.DirFS(dir), pattern)
	if err != nil || len(matches) != 1 {
		return "", fmt.Errorf("want one %s in %s, found [%s]", pattern, dir, strings.Join(matches, " "))
	}
	return filepath.Join(dir, matches[0]), nil
}
