package node

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node/internal/erase"
	"github.com/fieldgate/fieldgate/firmware/node/internal/keep"
)

// rebootDelay lets the end of "wipe" reach the caller.
const rebootDelay = 2 * time.Second

// wipeMark is a file that exists from the start of a wipe to its end, so that the next start
// finishes one that was cut short.
func wipeMark(stateDir string) string { return filepath.Join(stateDir, "wiping-v1") }

func wipeBegun(stateDir string) bool {
	_, err := os.Stat(wipeMark(stateDir))
	return err == nil
}

func (n *Node) wipeCall(ctx context.Context, p configure.WipeParams, out control.Stream[configure.WipeStep]) error {
	steps, ended := make(chan string, 16), make(chan error, 1)
	go func() {
		_, err := do(ctx, n, func(ctx context.Context) (control.None, error) {
			return control.None{}, n.wipe(ctx, p, func(step string) {
				if len(steps) < cap(steps) { // a slow caller must not hold up the wipe
					steps <- step
				}
			})
		})
		ended <- err
	}()
	for {
		select {
		case step := <-steps:
			_ = out.Send(configure.WipeStep{Step: step})
		case err := <-ended:
			for len(steps) > 0 {
				_ = out.Send(configure.WipeStep{Step: <-steps})
			}
			return err
		}
	}
}

func (n *Node) wipe(ctx context.Context, p configure.WipeParams, tell func(string)) error {
	if n.store == nil || n.wiped {
		return n.mayChange(configure.Options{})
	} else if p.Node != n.name() {
		return control.Errorf(control.Refused, "this node is %q, not %.70q: nothing was erased", n.name(), p.Node)
	}
	if err := disk.WriteFile(wipeMark(n.settings.stateDir), nil, 0o600); err != nil {
		tell("a power cut would leave this wipe unfinished: " + err.Error())
	}
	n.trial = nil
	tell("stopping the services")
	now := n.setup.Load()
	rest := &setup{file: now.file, settings: now.settings, digests: now.digests}
	rest.units = slices.DeleteFunc(slices.Clone(now.units), func(u *unit) bool { return u.name != "console" })
	if _, _, err := n.switchTo(ctx, rest); err != nil {
		return err
	}
	if boot.IsFirmware() {
		n.wiped = true
		err := wipeBoard(n.settings.stateDir, p.Overwrite, tell)
		tell("restarting the board")
		time.AfterFunc(rebootDelay, func() {
			if err := boot.Reboot(); err != nil {
				n.log.Error("wipe", "error", err.Error())
			}
		})
		return err
	}
	tell("erasing the config, its files and the stored data")
	file, store, err := wipeProcess(n.store, n.settings.stateDir, n.path, now.file)
	if err != nil {
		return err
	}
	n.store = store
	n.history.clear()
	next, err := n.plan(file)
	if err == nil {
		next.source = file.Bytes()
		_, _, err = n.switchTo(ctx, next)
	}
	n.publish()
	return err
}

// finishWipe returns the store of the wiped node. A board has to restart, since init gives it its config.
func finishWipe(store *keep.Store, s settings, path string) (*keep.Store, error) {
	if boot.IsFirmware() {
		err := wipeBoard(s.stateDir, false, func(string) {})
		return nil, errors.Join(errors.New("finished a wipe that was cut short"), err, boot.Reboot())
	}
	source, _ := config.Read(path) // it may be gone already
	_, store, err := wipeProcess(store, s.stateDir, path, config.Salvage(path, source))
	return store, err
}

// wipeProcess erases only what a node makes, since its folders may be a person's own.
func wipeProcess(store *keep.Store, stateDir, path string, old *config.File) (*config.File, *keep.Store, error) {
	file, err := withKept(path, []byte(bareConfig), old, reachKeys)
	if err != nil {
		return nil, nil, err
	}
	err = errors.Join(keep.Write(path, bytes.NewReader(file.Bytes())), erase.Tree(path+rejectedSuffix))
	for _, name := range store.Created() {
		if name != store.Name() {
			err = errors.Join(err, erase.Tree(store.Path(name)))
		}
	}
	for _, own := range ownPaths(stateDir) {
		err = errors.Join(err, erase.Tree(own, path))
	}
	if err = errors.Join(err, erase.Tree(wipeMark(stateDir))); err != nil {
		return nil, nil, fmt.Errorf("not everything was erased: %w", err)
	}
	store, err = keep.Open(stateDir, store.Path(store.Name()))
	return file, store, err
}

// wipeBoard erases the seed first, since init would bring the config back from it.
func wipeBoard(stateDir string, overwrite bool, tell func(string)) error {
	report, err := boot.ReadReport()
	if err == nil {
		tell("erasing the config that the card was flashed with")
		err = erase.Region(report.Card, card.SeedArea.Offset, card.SeedArea.Size)
	}
	if report.DataError != "" {
		err = errors.Join(err, errors.New("the data partition is damaged and cannot be erased here: overwrite or destroy the card"))
	}
	tell("erasing the config, keys and stored data")
	entries, unread := os.ReadDir(boot.DataDir)
	for _, e := range entries {
		err = errors.Join(err, erase.Tree(filepath.Join(boot.DataDir, e.Name()), wipeMark(stateDir)))
	}
	if overwrite && report.DataError == "" {
		tell("overwriting the free space")
		err = errors.Join(err, erase.FreeSpace(boot.DataDir, func(written int64) { tell(fmt.Sprintf("overwritten %d MiB", written>>20)) }))
	}
	if refused := erase.Trim(boot.DataDir); refused != nil && !overwrite {
		tell(fmt.Sprintf("the card does not discard free blocks (%v), so deleted data can still be read from it: wipe again with --overwrite", refused))
	}
	if err = errors.Join(err, unread, erase.Tree(wipeMark(stateDir))); err != nil {
		return fmt.Errorf("not everything was erased: %w", err)
	}
	return nil
}
