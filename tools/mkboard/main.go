// Mkboard builds the ARM binaries, the SD card images and the update bundles into dist/. Run it from
// the top of a checkout, by way of `make firmware`, `make image`, `make bundle`, `make sources` and `make bench-arm`.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/image"
)

const dist = "dist"

var errUsage = errors.New("usage: mkboard [-version V] [-libusb DIR] [-refresh] firmware | image BOARD | bundle BOARD KEY | sources | bench REGEXP")

func main() {
	b := cross.Builder{Root: "."}
	flag.StringVar(&b.Version, "version", cross.Describe(b.Root), "the `version` to stamp")
	flag.StringVar(&b.LibUSB, "libusb", "", "a `folder` of libusb source to use instead of Debian's")
	refresh := flag.Bool("refresh", false, "fetch Debian's newest packages instead of using the cached ones")
	flag.Parse()
	if err := run(b, *refresh, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "mkboard:", err)
		if err == errUsage {
			os.Exit(2)
		}
		os.Exit(1)
	}
}

func run(b cross.Builder, refresh bool, args []string) (err error) {
	if b.Cache, err = debian.UserCache(); err != nil {
		return err
	}
	b.Cache.Refresh = refresh
	switch {
	case len(args) == 1 && args[0] == "firmware":
		_, err32 := firmware(b, cross.ARMv7)
		_, err64 := firmware(b, cross.ARM64)
		return errors.Join(err32, err64)
	case len(args) == 2 && args[0] == "image":
		return writeImage(b, args[1])
	case len(args) == 3 && args[0] == "bundle":
		return writeBundle(b, args[1], args[2])
	case len(args) == 1 && args[0] == "sources":
		return fetchSources(b)
	case len(args) == 2 && args[0] == "bench":
		return bench(args[1])
	}
	return errUsage
}

func firmware(b cross.Builder, a cross.Arch) (cross.Binary, error) {
	bin, err := b.Build(a, filepath.Join(dist, "fieldgate-linux-"+a.Name))
	if err != nil {
		return bin, err
	}
	fmt.Printf("%s  %d bytes, %.2f of %d MiB\n", bin.Path, bin.Size, float64(bin.Size)/(1<<20), a.Budget>>20)
	return bin, errors.Join(cross.WriteRecords(bin.Path, bin.Inputs, bin.Notices), a.CheckBudget(bin))
}

// specOf builds the firmware, and returns what to build around it for a board.
func specOf(b cross.Builder, board string) (spec image.Spec, err error) {
	spec = image.Spec{Root: b.Root, Cache: b.Cache, Version: b.Version}
	if spec.Board, err = image.LoadBoard(b.Root, board); err != nil {
		return spec, err
	}
	if spec.Time, err = cross.SourceTime(b.Root); err != nil {
		return spec, err
	}
	spec.Firmware, err = firmware(b, cross.ARMv7)
	return spec, err
}

func writeImage(b cross.Builder, board string) error {
	spec, err := specOf(b, board)
	if err != nil {
		return err
	}
	path := filepath.Join(dist, "fieldgate-"+board+".img")
	if err := spec.Write(path); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}
