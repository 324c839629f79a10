package debian

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	suite   = "bookworm"
	keyring = "/usr/share/keyrings/debian-archive-keyring.gpg"
)

// Package returns an armhf package, or with the name NAME:arm64 a 64-bit one.
func (c *Cache) Package(name string) (Download, error) {
	return c.download(strings.ReplaceAll(name, ":", "-"), "*.deb", func(dir string) error { return c.fetchPackage(dir, name) })
}

// Kernel returns the package of the current kernel for ARMv7 boards.
func (c *Cache) Kernel() (Download, error) {
	const meta = "linux-image-armmp"
	return c.download(meta, "*.deb", func(dir string) error {
		out, err := c.apt(dir, "apt-cache", "show", "--no-all-versions", meta)
		if err != nil {
			return err
		}
		_, depends, _ := strings.Cut(out, "\nDepends: ")
		name, _, _ := strings.Cut(depends, " ")
		return c.fetchPackage(dir, name)
	})
}

// Upstream returns the authors' own archive from a source package.
func (c *Cache) Upstream(name string) (Download, error) {
	const pattern = "*.orig.tar.bz2"
	return c.download(name+"-source", pattern, func(dir string) error {
		if err := c.FetchSource(dir, name); err != nil {
			return err
		}
		archive, err := Only(dir, pattern)
		if err != nil {
			return err
		}
		if _, err := Tool("bzip2"); err != nil {
			return err
		}
		_, err = Run(dir, nil, "tar", "-xf", archive, "--no-same-owner", "--one-top-level=root", "--strip-components=1")
		return err
	})
}

// FetchSource puts a source package, given as NAME or NAME=VERSION, into dir.
func (c *Cache) FetchSource(dir, name string) error {
	_, err := c.apt(dir, "apt-get", "source", "--download-only", "--only-source", name)
	return err
}

func (c *Cache) fetchPackage(dir, name string) error {
	if _, err := c.apt(dir, "apt-get", "download", name); err != nil {
		return err
	}
	deb, err := Only(dir, "*.deb")
	if err != nil {
		return err
	}
	_, err = Run(dir, nil, "dpkg-deb", "-x", deb, "root")
	return err
}

func (c *Cache) apt(dir, program string, args ...string) (string, error) {
	if err := c.update(); err != nil {
		return "", err
	}
	return Run(dir, nil, program, append(c.aptOptions(), args...)...)
}

func (c *Cache) aptOptions() []string {
	state := filepath.Join(c.Dir, "apt")
	return []string{
		"-oDir::State::Lists=" + filepath.Join(state, "lists"),
		"-oDir::State::status=" + os.DevNull,
		"-oDir::Cache=" + state,
		"-oDir::Etc::SourceList=" + filepath.Join(state, "sources.list"),
		"-oDir::Etc::SourceParts=" + os.DevNull,
		"-oAPT::Architecture=armhf",
		"-oAPT::Architectures=armhf,arm64",
	}
}

// update fetches the package lists, once, and only when something has to be downloaded.
func (c *Cache) update() error {
	if c.updated {
		return nil
	}
	targets := os.Getenv("DEBIAN_MIRROR") + " " + suite
	if os.Getenv("DEBIAN_MIRROR") == "" {
		var err error
		targets, err = Run("", nil, "apt-get", "indextargets", "--format", "$(REPO_URI) $(CODENAME)", "Origin: Debian")
		if err != nil {
			return err
		}
	}
	sources, err := sourcesList(targets)
	if err != nil {
		return err
	}
	state := filepath.Join(c.Dir, "apt")
	if err := os.MkdirAll(filepath.Join(state, "lists", "partial"), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(state, "sources.list"), []byte(sources), 0o644); err != nil {
		return err
	}
	_, err = Run("", nil, "apt-get", append(c.aptOptions(), "update", "--error-on=any")...)
	c.updated = err == nil
	return err
}

// sourcesList turns lines of "URL CODENAME", the host's own Debian mirrors, into sources for our suite.
func sourcesList(targets string) (string, error) {
	var lines []string
	for target := range strings.Lines(targets) {
		url, codename, _ := strings.Cut(strings.TrimSpace(target), " ")
		_, pocket, _ := strings.Cut(codename, "-")
		if url == "" || pocket != "" && pocket != "security" {
			continue
		}
		for _, kind := range []string{"deb", "deb-src"} {
			name := strings.TrimSuffix(suite+"-"+pocket, "-")
			lines = append(lines, fmt.Sprintf("%s [signed-by=%s] %s %s main\n", kind, keyring, url, name))
		}
	}
	if len(lines) == 0 {
		return "", errors.New("apt knows no Debian mirror: run `make deps`, or set DEBIAN_MIRROR to the URL of one")
	}
	slices.Sort(lines)
	return strings.Join(slices.Compact(lines), ""), nil
}

// Source returns the source package that a binary package was built from, as NAME=VERSION.
func (d Download) Source() (string, error) {
	return Run(filepath.Dir(d.Root), nil, "dpkg-deb", "--show", "--showformat", "${source:Package}=${source:Version}", d.File)
}
