// Package cross builds the firmware for ARM: static, stripped, reproducible, with libusb inside.
package cross

import (
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// An Arch is a processor that the firmware is built for.
type Arch struct {
	Name string
	// Budget is the most that the binary may take, in bytes.
	Budget int64

	triplet      string
	debian, musl string // what each calls it
	goEnv        []string
}

// The processors. The project's budget is set for ARMv7; 64-bit code gets an eighth more.
var (
	ARMv7 = Arch{"armv7", 8 << 20, "arm-linux-gnueabihf", "armhf", "arm-linux-musleabihf", []string{"GOOS=linux", "GOARCH=arm", "GOARM=7"}}
	ARM64 = Arch{"arm64", 9 << 20, "aarch64-linux-gnu", "arm64", "aarch64-linux-musl", []string{"GOOS=linux", "GOARCH=arm64"}}
)

// GoEnv returns the environment in which the go command builds pure Go for a.
func (a Arch) GoEnv() []string { return append([]string{"CGO_ENABLED=0"}, a.goEnv...) }

const (
	mainPackage     = "./firmware/fieldgate"
	buildTags       = "libusb,netgo,osusergo"
	versionVariable = module + "firmware/node.version"
)

// A Builder builds the firmware of one checkout.
type Builder struct {
	// Root is the checkout.
	Root    string
	Cache   *debian.Cache
	Version string
	// LibUSB is a folder of libusb source to use instead of Debian's.
	LibUSB string
}

// A Binary is built firmware.
type Binary struct {
	Path string
	Size int64
	// Inputs lists the downloads and tools that went into it, one a line.
	Inputs []string
	// Notices holds the licences of what is linked into it.
	Notices string
}

// Build writes the firmware for a to path.
func (b Builder) Build(a Arch, path string) (Binary, error) {
	for _, tool := range []string{a.triplet + "-gcc", "pkg-config"} {
		if _, err := debian.Tool(tool); err != nil {
			return Binary{}, err
		}
	}
	c, err := b.toolchain(a)
	if err != nil {
		return Binary{}, err
	}
	usb, err := b.libusb(a, c.cc)
	if err != nil {
		return Binary{}, fmt.Errorf("build libusb for %s: %w", a.Name, err)
	}
	env := append(a.GoEnv(), "CGO_ENABLED=1", `CC="`+c.cc+`"`, "CGO_CFLAGS=-Os", "CGO_LDFLAGS=",
		"PKG_CONFIG_PATH=", "PKG_CONFIG_LIBDIR="+usb.dir)
	ldflags := fmt.Sprintf("-s -w -buildid= -X %s=%s -linkmode external -extldflags '-static -Wl,--gc-sections,--build-id=none'",
		versionVariable, b.Version)
	args := append(append([]string{"build"}, CompileFlags()...), "-buildvcs=false", "-tags", buildTags, "-ldflags", ldflags, "-o", path, mainPackage)
	if _, err := debian.Run(b.Root, env, "go", args...); err != nil {
		return Binary{}, err
	}
	bin := Binary{Path: path}
	if bin.Size, err = inspect(path); err != nil {
		return Binary{}, err
	}
	if bin.Inputs, err = toolVersions(a); err != nil {
		return Binary{}, err
	}
	bin.Inputs = append(bin.Inputs, c.libc.Record(), usb.record)
	bin.Notices, err = b.notices(env, usb.source, c.licence)
	return bin, err
}

// CheckBudget fails if bin is larger than a allows.
func (a Arch) CheckBudget(bin Binary) error {
	if bin.Size > a.Budget {
		return fmt.Errorf("%s is %d bytes over its budget of %d MiB", filepath.Base(bin.Path), bin.Size-a.Budget, a.Budget>>20)
	}
	return nil
}

// inspect checks that a binary is static and stripped, and returns its size.
func inspect(path string) (int64, error) {
	f, err := elf.Open(path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	for _, name := range []string{".interp", ".dynamic", ".symtab"} {
		if f.Section(name) != nil {
			return 0, fmt.Errorf("%s is not static and stripped: it has a %s section", path, name)
		}
	}
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func toolVersions(a Arch) ([]string, error) {
	goVersion, err := debian.Run("", nil, "go", "env", "GOVERSION")
	if err != nil {
		return nil, err
	}
	gcc, err := debian.Run("", nil, a.triplet+"-gcc", "--version")
	if err != nil {
		return nil, err
	}
	gcc, _, _ = strings.Cut(gcc, "\n")
	return []string{"# " + strings.TrimSpace(goVersion), "# " + gcc}, nil
}

// Describe returns the version of the checkout in root.
func Describe(root string) string {
	out, err := debian.Run(root, nil, "git", "describe", "--tags", "--always", "--dirty")
	if err != nil {
		return "unknown"
	}
	return strings.TrimSpace(out)
}

// SourceTime returns the date of the checkout in root: SOURCE_DATE_EPOCH, or that of its last commit.
func SourceTime(root string) (time.Time, error) {
	text := os.Getenv("SOURCE_DATE_EPOCH")
	if text == "" {
		text, _ = debian.Run(root, nil, "git", "log", "-1", "--format=%ct") // reported below
	}
	seconds, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return time.Time{}, errors.New("the source has no date: build from a git clone, or set SOURCE_DATE_EPOCH to Unix seconds")
	}
	return time.Unix(seconds, 0), nil
}
