package node

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/node/internal/keep"
)

// write checks file and puts it on disk, with the named files, as a change that can be undone.
// Services read their files where they lie, so new files are written before the check.
func (n *Node) write(file *config.File, names []string, files configure.Files) (next *setup, err error) {
	if len(names) == 0 {
		if next, err = n.check(file); err != nil {
			return nil, err
		}
	}
	notice := n.store.Notice()
	if err := n.store.Begin(names); err != nil {
		return nil, fmt.Errorf("keep the present config: %w", err)
	}
	if err = n.place(names, files); err == nil && next == nil {
		next, err = n.check(file)
	}
	if before := n.setup.Load(); err == nil && before.fallback != "" && before.source != nil {
		err = keep.Write(n.path+rejectedSuffix, bytes.NewReader(before.source))
	}
	if err == nil {
		next.source = file.Bytes()
		err = keep.Write(n.path, bytes.NewReader(next.source))
	}
	if err != nil {
		return nil, errors.Join(err, n.store.Undo(notice))
	}
	return next, nil
}

// rejectedSuffix names the copy of a config file that could not start, and that a change replaced.
const rejectedSuffix = ".rejected"

func (n *Node) check(file *config.File) (*setup, error) {
	t := file.Root().Table("node")
	if !samePath(readSettings(t).stateDir, n.settings.stateDir) {
		t.Errorf("state_dir", "cannot change while the node runs, and is %q: keep it, or stop the node and edit the file", n.settings.stateDir)
	}
	return n.plan(file)
}

func samePath(a, b string) bool {
	a, _ = filepath.Abs(a) // which fails only if the working folder is gone
	b, _ = filepath.Abs(b)
	return a == b
}
