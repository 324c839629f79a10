package mib

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/disk"
)

// The revisions file is this header, whose last byte is the version, and then
// entries of device u16, revision u16 and digest u64, oldest first.
const (
	revisionsMagic   = "FGMIBREV"
	revisionsHeader  = revisionsMagic + "\x01"
	revisionSize     = 12
	maxRevisionsKept = 4096
)

// revisions gives each set of descriptions its 16-bit number. That is the start
// of their digest, so like devices agree on it with no coordination. One change in
// 65,536 would keep its number; the file of those used before catches that.
type revisions struct {
	path     string
	damage   error // from load, until it is reported
	used     []revision
	unsaved  bool
	readOnly bool
}

type revision struct {
	device, number uint16
	digest         uint64
}

// load reads the file. After an error, revisions come from digests alone.
func (r *revisions) load() error {
	data, err := os.ReadFile(r.path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	rest, ours := strings.CutPrefix(string(data), revisionsHeader)
	switch {
	case err != nil:
		r.readOnly = true
		return err
	case !ours && len(data) > len(revisionsMagic) && strings.HasPrefix(rest, revisionsMagic):
		r.readOnly = true
		return fmt.Errorf("%s has version %d, from a newer release: it is left as it is", r.path, data[len(revisionsMagic)])
	case !ours || len(rest)%revisionSize != 0:
		return fmt.Errorf("%s is damaged, and is started anew", r.path)
	}
	be := binary.BigEndian
	for b := []byte(rest); len(b) > 0; b = b[revisionSize:] {
		r.used = append(r.used, revision{be.Uint16(b), be.Uint16(b[2:]), be.Uint64(b[4:])})
	}
	return nil
}

func (r *revisions) choose(device uint16, digest uint64) uint16 {
	for number := uint16(digest >> 48); ; number++ {
		i := slices.IndexFunc(r.used, func(u revision) bool { return u.device == device && u.number == number })
		if i < 0 {
			r.used, r.unsaved = append(r.used, revision{device, number, digest}), true
		}
		if i < 0 || r.used[i].digest == digest {
			return number
		}
	}
}

// save writes the file if a revision is new.
func (r *revisions) save() error {
	if !r.unsaved || r.readOnly {
		return nil
	}
	be := binary.BigEndian
	data := []byte(revisionsHeader)
	for _, u := range r.used[max(0, len(r.used)-maxRevisionsKept):] {
		data = be.AppendUint64(be.AppendUint16(be.AppendUint16(data, u.device), u.number), u.digest)
	}
	err := disk.MkdirAll(filepath.Dir(r.path))
	if err == nil {
		err = disk.WriteFile(r.path, data, 0o600)
	}
	r.unsaved = err != nil
	return err
}
