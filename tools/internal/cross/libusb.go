package cross

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// LibUSBSource is the Debian source package of libusb.
const LibUSBSource = "libusb-1.0"

const (
	libusbFlags = "CFLAGS=-Os -ffunction-sections -fdata-sections"
	libusbPC    = "Name: libusb-1.0\nDescription: libusb\nVersion: 1.0\nCflags: -I${pcfiledir}\nLibs: -L${pcfiledir} -lusb-1.0 -lpthread\n"
)

type library struct {
	dir    string // holds the archive, its header and its pkg-config file
	source string
	record string
}

// libusb builds the library without udev, which Debian's own build needs and which cannot be
// linked statically. The folder is named after the source, so a change to it makes Go link again.
func (b Builder) libusb(a Arch, cc string) (library, error) {
	lib := library{source: b.LibUSB}
	if lib.source == "" {
		download, err := b.Cache.Upstream(LibUSBSource)
		if err != nil {
			return library{}, err
		}
		lib.source, lib.record = download.Root, download.Record()
	}
	sum, err := hashTree(lib.source)
	if err != nil {
		return library{}, err
	}
	if lib.record == "" {
		lib.record = fmt.Sprintf("# libusb from a folder of source with the hash %x", sum)
	}
	lib.dir, err = b.Cache.Folder(fmt.Sprintf("libusb-%x-%s", sum[:8], filepath.Base(filepath.Dir(cc))), func(dir string) error {
		return compileLibUSB(a, cc, lib.source, dir)
	})
	return lib, err
}

func compileLibUSB(a Arch, cc, source, dir string) error {
	source, err := filepath.Abs(source)
	if err != nil {
		return err
	}
	work := filepath.Join(dir, "work")
	defer os.RemoveAll(work)
	env := []string{"MAKEFLAGS=", "PATH=" + filepath.Dir(cc) + ":" + os.Getenv("PATH")} // configure cannot take a path with a space
	for _, command := range [][]string{
		{"cp", "-a", source + "/.", work},
		{"sh", "-c", `cd work && ./configure "$@"`, "configure", "--host=" + a.triplet, "CC=" + filepath.Base(cc), "--disable-udev", "--disable-shared", libusbFlags},
		{"make", "-C", "work/libusb", fmt.Sprint("-j", runtime.NumCPU())},
		{"cp", "work/libusb/.libs/libusb-1.0.a", "work/libusb/libusb.h", "."},
	} {
		if _, err := debian.Run(dir, env, command[0], command[1:]...); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, "libusb-1.0.pc"), []byte(libusbPC), 0o644)
}

func hashTree(dir string) ([]byte, error) {
	h := sha256.New()
	fmt.Fprintln(h, libusbFlags)
	tree := os.DirFS(dir)
	err := fs.WalkDir(tree, ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || !d.Type().IsRegular() {
			return err
		}
		data, err := fs.ReadFile(tree, path)
		fmt.Fprintln(h, path, len(data))
		h.Write(data)
		return err
	})
	return h.Sum(nil), err
}
