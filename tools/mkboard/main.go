// Mkboard builds the ARM binaries and the SD card images into dist/. Run it from the top of a
// checkout, by way of `make firmware`, `make image` and `make sources`.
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

var errUsage = errors.New("usage: mkboard [-version V] [-libusb DIR] [-refresh] firmware | image BOARD | sources")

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
	case len(args) == 1 && args[0] == "sources":
		return fetchSources(b)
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

func writeImage(b cross.Builder, board string) (err error) {
	spec := image.Spec{Root: b.Root, Cache: b.Cache, Version: b.Version}
	if spec.Board, err = image.LoadBoard(b.Root, board); err != nil {
		return err
	}
	if spec.Time, err = cross.SourceTime(b.Root); err != nil {
		return err
	}
	if spec.Firmware, err = firmware(b, cross.ARMv7); err != nil {
		return err
	}
	path := filepath.Join(dist, "fieldgate-"+board+".img")
	if err := spec.Write(path); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}
