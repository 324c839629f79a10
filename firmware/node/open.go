package node

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/node/internal/keep"
)

// Open is New for a node that owns the config file at path. It first undoes a change that was cut
// short or not confirmed. If the file cannot be used, the node runs the last good config.
func Open(path string, logs io.Writer) (_ *Node, err error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	source, _ := config.Read(path) // openFile reports it
	places := readSettings(config.Salvage(path, source).Root().Table("node"))
	var lock io.Closer
	if _, err := os.Stat(places.stateDir); err == nil {
		lock, _ = lockState(places.stateDir) // Run reports it
	}
	store, trouble := keep.Open(places.stateDir, absolute)
	if lock != nil {
		defer func() {
			if err != nil {
				lock.Close()
			}
		}()
		if wipeBegun(places.stateDir) {
			if store, err = finishWipe(store, places, path); err != nil {
				return nil, err
			}
		} else if store.Pending() {
			trouble = store.Undo("the node restarted before a change was complete or confirmed, so it was rolled back")
		}
	}

	var n *Node
	if err = trouble; !store.Pending() || lock == nil {
		n, err = openFile(path, logs)
	}
	if err != nil && lock != nil {
		n, err = openGood(path, logs, store, err)
	}
	if err != nil {
		return nil, err
	}
	n.path, n.store, n.lock = path, store, lock
	if trouble != nil {
		n.log.Error("config", "error", trouble.Error())
	}
	if notice := n.publish().Notice; notice != "" {
		n.log.Error("config", "notice", notice)
	}
	return n, nil
}

func openFile(path string, logs io.Writer) (*Node, error) {
	source, err := config.Read(path)
	if err != nil {
		return nil, err
	}
	file, err := config.Parse(path, source)
	if err != nil {
		return nil, err
	}
	n, err := New(file, logs)
	if err == nil {
		n.setup.Load().source = source
	}
	return n, err
}

// openGood leaves the file as it is, so that its owner can correct it. If the last good config
// does not start either, the error is cause.
func openGood(path string, logs io.Writer, store *keep.Store, cause error) (*Node, error) {
	text, err := store.Good()
	if err != nil {
		return nil, cause
	}
	file, err := config.Parse(path, text)
	if err != nil {
		return nil, cause
	}
	dir, err := store.GoodFiles()
	if err != nil {
		return nil, errors.Join(cause, err)
	}
	file.UseFilesIn(dir)
	n, err := New(file, logs)
	if err != nil {
		return nil, cause
	}
	s := n.setup.Load()
	s.source, _ = config.Read(path) // it may be gone
	s.filesDir, s.fallback = dir, fmt.Sprintf("running the last good config, because the config file cannot start: %v", cause)
	return n, nil
}

// keepIfGood makes the config that the node started on the last good one, once its services run.
func (n *Node) keepIfGood(ctx context.Context) {
	s := n.setup.Load()
	if n.store == nil || s.fallback != "" {
		return
	}
	if good, _ := n.store.Good(); !bytes.Equal(good, s.file.Bytes()) && len(settle(ctx, s.units)) > 0 || ctx.Err() != nil {
		return
	}
	if err := n.store.Commit(s.file.Bytes(), s.file.References()); err != nil {
		n.log.Warn("config", "warning", "no last good config is kept: "+err.Error())
	}
}
