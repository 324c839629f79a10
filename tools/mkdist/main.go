// Mkdist completes the release in dist/, beside the firmware and the images.
// Run it from the top of a checkout, by way of `make dist`.
package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

const dist = "dist"

// A platform is what fieldctl is built for. Those with a Debian name also get a package.
type platform struct{ name, goos, goarch, debian string }

var platforms = []platform{
	{"linux-amd64", "linux", "amd64", "amd64"},
	{"linux-arm64", "linux", "arm64", "arm64"},
	{"linux-armv7", "linux", "arm", "armhf"},
	{"macos-amd64", "darwin", "amd64", ""},
	{"macos-arm64", "darwin", "arm64", ""},
	{"windows-amd64.exe", "windows", "amd64", ""},
}

// completions gives each shell's file, and the folder in which Debian's shell looks for it.
var completions = map[string]struct{ file, folder string }{
	"bash": {"fieldctl", "usr/share/bash-completion/completions"},
	"zsh":  {"_fieldctl", "usr/share/zsh/vendor-completions"},
	"fish": {"fieldctl.fish", "usr/share/fish/vendor_completions.d"},
}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: mkdist VERSION")
		os.Exit(2)
	}
	if err := run(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "mkdist:", err)
		os.Exit(1)
	}
}

func run(version string) error {
	for shell, c := range completions {
		script, err := debian.Run("", nil, "bin/fieldctl", "completion", shell)
		if err == nil {
			err = write(filepath.Join(dist, "completions", c.file), []byte(script), 0o644)
		}
		if err != nil {
			return err
		}
	}
	// The ARM gateways are those of `make firmware`, with libusb.
	if err := platforms[0].build("firmware/fieldgate", version); err != nil {
		return err
	}
	for _, p := range platforms {
		err := p.build("tools/fieldctl", version)
		if err == nil && p.debian != "" {
			err = p.pack(version)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	if err := copyFile("LICENSE", filepath.Join(dist, "LICENSE"), 0o644); err != nil {
		return err
	}
	return writeChecksums()
}

func (p platform) path(program string) string { return filepath.Join(dist, program+"-"+p.name) }

// build writes a pure Go program and its notices.
func (p platform) build(pkg, version string) error {
	env, path := []string{"CGO_ENABLED=0", "GOOS=" + p.goos, "GOARCH=" + p.goarch, "GOARM=7"}, p.path(filepath.Base(pkg))
	ldflags := "-s -w -buildid= -X github.com/fieldgate/fieldgate/firmware/node.version=" + version
	if _, err := debian.Run("", env, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags", ldflags, "-o", path, "./"+pkg); err != nil {
		return err
	}
	notices, err := cross.GoNotices(".", env, "./"+pkg)
	if err != nil {
		return err
	}
	fmt.Println(path)
	return write(path+".notices", []byte("This program holds the works below.\n"+notices), 0o644)
}

// write sets the mode whatever the umask is, since it goes into a package.
func write(path string, data []byte, mode os.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(path, data, mode); err != nil {
		return err
	}
	return os.Chmod(path, mode)
}

func copyFile(from, to string, mode os.FileMode) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return write(to, data, mode)
}

// writeChecksums writes SHA256SUMS, for `sha256sum -c`.
func writeChecksums() error {
	const name = "SHA256SUMS"
	var sums strings.Builder
	err := filepath.WalkDir(dist, func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() || entry.Name() == name {
			return err
		}
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		sum := sha256.New()
		_, err = io.Copy(sum, f)
		fmt.Fprintf(&sums, "%x  %s\n", sum.Sum(nil), strings.TrimPrefix(path, dist+"/"))
		return err
	})
	if err != nil {
		return err
	}
	return write(filepath.Join(dist, name), []byte(sums.String()), 0o644)
}
