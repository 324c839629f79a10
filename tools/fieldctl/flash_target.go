package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/flash"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/tools/internal/burn"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// anySize has the data partition claim all that a table can address. Linux cuts it off at the card's end.
const anySize = math.MaxInt64

// openTarget returns the target, once the user has agreed to erase it, and the size of the card.
func (c *flashCmd) openTarget(a *app) (flash.Device, int64, error) {
	target, err := os.Stat(c.Target)
	if image, _ := os.Stat(c.Image); os.SameFile(image, target) {
		return flash.Device{}, 0, usageError{errors.New("the image and the target are the same file")}
	}
	switch {
	case err == nil && target.Mode().IsRegular():
		return c.openFile(a, target.Size())
	case err == nil || namesDevice(c.Target):
		return c.openDrive(a)
	}
	return c.openFile(a, 0)
}

// namesDevice keeps a mistyped or unplugged drive from being made as a file.
func namesDevice(path string) bool {
	absolute, _ := filepath.Abs(path)
	dir, _ := filepath.EvalSymlinks(filepath.Dir(absolute))
	return dir == "/dev" || strings.HasPrefix(absolute, "/dev/disk/") || strings.HasPrefix(path, `\\.\`) || len(path) == 2 && path[1] == ':'
}

func (c *flashCmd) openDrive(a *app) (flash.Device, int64, error) {
	if c.Size != "" {
		return flash.Device{}, 0, usageError{errors.New("--size is for a file: a drive has its own")}
	}
	device, drive, err := flash.Open(c.Target)
	if err != nil {
		return device, 0, err
	}
	if err = c.checkRoom(drive.SizeBytes); err == nil {
		err = c.askToErase(a, strings.TrimSpace(driveSize(drive.SizeBytes)+" "+drive.Model))
	}
	if err != nil {
		device.Close()
	}
	return device, drive.SizeBytes, err
}

// openFile takes a file that is longer than the image for a card of that size.
func (c *flashCmd) openFile(a *app, present int64) (_ flash.Device, size int64, err error) {
	size = max(present, burn.Size)
	length := size
	if strings.EqualFold(c.Size, "any") {
		size, length = anySize, burn.Size
	} else if c.Size != "" {
		if size, err = config.ParseSize(c.Size); err != nil {
			return flash.Device{}, 0, usageError{fmt.Errorf("--size %q %w", c.Size, err)}
		}
		length = size
	}
	if err = c.checkRoom(size); err == nil && present > 0 {
		err = c.askToErase(a, "a file of "+driveSize(present))
	}
	if err != nil {
		return flash.Device{}, 0, err
	}
	f, err := os.OpenFile(c.Target, os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o600) // the config may hold secrets
	if err == nil {
		if err = f.Truncate(length); err != nil {
			f.Close()
		}
	}
	return flash.Device{File: f}, size, err
}

func (c *flashCmd) checkRoom(size int64) error {
	if size < burn.Size {
		return fmt.Errorf("%s is too small: it holds %d MiB and the image needs %d", c.Target, size>>20, burn.Size>>20)
	}
	return nil
}

func (c *flashCmd) askToErase(a *app, what string) error {
	if c.Yes {
		return nil
	}
	fmt.Fprint(a.log, display.Text(fmt.Sprintf("Erase everything on %s (%s)? [y/N] ", c.Target, what)))
	answer, _ := unlessInterrupted(a.ctx.Done(), func() (string, error) { return readAnswer(a.in) }) // no answer is no
	if answer = strings.ToLower(strings.TrimSpace(answer)); answer != "y" && answer != "yes" {
		return errors.New("nothing was written: answer yes, or pass --yes")
	}
	return nil
}
