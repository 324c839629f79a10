package node

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node/internal/keep"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// differing returns the sorted names of the files that do not lie beside the config with that content.
func (n *Node) differing(files configure.Files) ([]string, error) {
	if len(files) > upload.MaxFiles {
		return nil, control.Errorf(control.Refused, "a config has at most %d files", upload.MaxFiles)
	}
	names := []string{}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if !n.mayWrite(name) {
			return nil, control.Errorf(control.Refused, "%.200q cannot go beside the config: use a relative path with / and without .., outside the node's own files", name)
		}
		sum, err := keep.SumOf(n.store.Path(name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		} else if err != nil || sum != files[name] {
			names = append(names, name)
		}
	}
	return names, nil
}

func (n *Node) mayWrite(name string) bool {
	if !fs.ValidPath(name) || !filepath.IsLocal(name) || strings.ContainsAny(name, "\\\x00") {
		return false
	}
	own := append(ownPaths(n.settings.stateDir), n.path, n.settings.control, filepath.Join(n.settings.stateDir, lockName), wipeMark(n.settings.stateDir))
	if boot.IsFirmware() {
		own = append(own, filepath.Join(boot.DataDir, "boot"))
	}
	return !slices.ContainsFunc(own, func(path string) bool {
		path, _ = filepath.Abs(path)
		below, err := filepath.Rel(path, n.store.Path(name))
		return err == nil && filepath.IsLocal(below)
	})
}

// ownPaths returns the folders that a node makes in its state folder, which may hold other things too.
func ownPaths(stateDir string) []string {
	paths := []string{filepath.Join(stateDir, upload.Folder)}
	for _, def := range services {
		paths = append(paths, filepath.Join(stateDir, def.Name))
	}
	return append(paths, filepath.Join(stateDir, keep.Folder))
}

// place writes the named uploads beside the config.
func (n *Node) place(names []string, files configure.Files) error {
	for _, name := range names {
		f, err := upload.In(n.settings.stateDir).Open(files[name])
		if err != nil {
			return err
		}
		if err := errors.Join(keep.Write(n.store.Path(name), f), f.Close()); err != nil {
			return err
		}
	}
	return nil
}

// dropUploads removes the uploads that are now in place. After a refusal they stay, so that
// correcting the config does not mean sending them again.
func (n *Node) dropUploads(files configure.Files) {
	for name, sum := range files {
		if placed, _ := keep.SumOf(n.store.Path(name)); placed == sum {
			upload.In(n.settings.stateDir).Remove(sum)
		}
	}
}
