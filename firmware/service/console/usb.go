package console

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/drivers/gadget"
	link "github.com/fieldgate/fieldgate/firmware/console"
)

const (
	// A controller's driver may finish loading after the gateway has started. After these looks,
	// a second apart, the board is taken to have none.
	controllerLooks = 10
	// reopenPause keeps a port that hangs up at once from taking the processor.
	reopenPause = 100 * time.Millisecond
)

func (c *console) serveUSB(ctx context.Context, setting string, changed <-chan struct{}) error {
	var system gadget.System
	if c.forget("usb"); setting == usbOff {
		return idle(ctx, changed)
	}
	controller, err := findController(ctx, system, setting, changed)
	if err != nil {
		if setting != usbAuto {
			c.env.Log.Warn("no USB console", "error", c.report(Port{Kind: "usb"}, err))
		}
		return idle(ctx, changed)
	}
	p := Port{Kind: "usb"}
	if p.Serial, err = c.serialNumber(); err == nil {
		p.Path, err = system.Plug(controller, p.Serial)
	}
	if err != nil {
		return c.report(p, err)
	}
	for err = c.servePort(ctx, p, changed); errors.Is(err, link.ErrUnplugged); err = c.servePort(ctx, p, changed) {
		time.Sleep(reopenPause)
	}
	if err == nil && ctx.Err() == nil {
		return system.Unplug()
	}
	return err
}

func findController(ctx context.Context, system gadget.System, setting string, changed <-chan struct{}) (string, error) {
	if setting == usbAuto {
		setting = ""
	}
	for look := 1; ; look++ {
		controller, err := system.Controller(setting)
		if err == nil || look == controllerLooks {
			return controller, err
		}
		select {
		case <-time.After(time.Second):
			continue
		case <-changed:
		case <-ctx.Done():
		}
		return "", err
	}
}

// serialNumber comes from the chip's number, and so outlasts a new card. A board that has none
// draws one and keeps it.
func (c *console) serialNumber() (string, error) {
	if chip, _ := os.ReadFile("/proc/device-tree/serial-number"); strings.Trim(string(chip), "0\x00") != "" {
		return gadget.SerialNumber(chip), nil
	}
	path := filepath.Join(c.env.StateDir, "identity-v1")
	identity, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		identity = []byte(rand.Text())
		if err = disk.MkdirAll(c.env.StateDir); err == nil {
			err = disk.WriteFile(path, identity, 0o600)
		}
		if err != nil { // a full card must not cost the console
			c.env.Log.Warn("the USB serial number will change at the next start", "error", err)
		}
		return gadget.SerialNumber(identity), nil
	}
	return gadget.SerialNumber(identity), err
}
