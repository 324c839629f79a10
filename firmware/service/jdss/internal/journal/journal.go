// Package journal keeps a JDSS gateway's own messages on disk, in one append-only file.
package journal

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/stack/jdss"
)

// slack is how much the file may grow, beyond doubling, before it is rewritten.
const slack = 256 << 10

// A Journal is the open file. It is not safe for concurrent use.
type Journal struct {
	path      string
	file      *os.File // nil after a failed rewrite, until the next write
	size      int64
	compacted int64 // the size after the last rewrite
	// Damaged counts the bytes that Open could not read, other than a cut-off last record.
	Damaged int
}

// Open reads the file at path, or makes it. Of a damaged file it returns every
// intact record, and keeps the original beside it.
func Open(path string) (*Journal, []jdss.Record, error) {
	j := &Journal{path: path}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return j, nil, j.Rewrite(nil)
	} else if err != nil {
		return nil, nil, err
	}
	if len(data) >= len(header) && bytes.HasPrefix(data, []byte(magic)) && data[len(magic)] > version {
		return nil, nil, fmt.Errorf("%s has format version %d, and this program reads up to %d: update the program", path, data[len(magic)], version)
	}
	records, end, damaged := parse(data)
	if j.size, j.Damaged = int64(end), damaged; damaged > 0 || end == 0 {
		if err := disk.WriteFile(path+".damaged", data, 0o600); err != nil {
			return nil, records, err
		}
		return j, records, j.Rewrite(records)
	}
	return j, records, j.open()
}

// open opens the file for appending, less any cut-off record at its end.
func (j *Journal) open() error {
	f, err := os.OpenFile(j.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := f.Truncate(j.size); err != nil {
		f.Close()
		return err
	}
	j.file = f
	return nil
}

// Save returns once r is on disk. If it fails, r is not in the journal.
func (j *Journal) Save(r jdss.Record) error { return j.write(appendRecord(nil, kindOf(r), r), true) }

// Settle notes that a record is no longer pending. It does not wait for the disk.
func (j *Journal) Settle(seq uint64) error {
	return j.write(appendRecord(nil, settleKind, jdss.Record{Seq: seq}), false)
}

func (j *Journal) write(b []byte, sync bool) error {
	if j.file == nil {
		if err := j.open(); err != nil {
			return err
		}
	}
	_, err := j.file.WriteAt(b, j.size)
	if err == nil && sync {
		err = j.file.Sync()
	}
	if err != nil {
		_ = j.file.Truncate(j.size) // if this fails too, the next write covers the remains
		return err
	}
	j.size += int64(len(b))
	return nil
}

// Bloated reports whether it is time for a Rewrite.
func (j *Journal) Bloated() bool { return j.size > 2*j.compacted+slack }

// Rewrite replaces the content, atomically.
func (j *Journal) Rewrite(records []jdss.Record) error {
	data := []byte(header)
	for _, r := range records {
		data = appendRecord(data, kindOf(r), r)
	}
	j.Close()
	err := disk.WriteFile(j.path, data, 0o600)
	// After a failure either file may be in place.
	if now, readErr := os.ReadFile(j.path); err == nil || readErr == nil && bytes.Equal(now, data) {
		j.size = int64(len(data))
	}
	j.compacted = j.size
	return err
}

// Close closes the file.
func (j *Journal) Close() {
	if j.file != nil {
		j.file.Close() // all that matters has been synced
		j.file = nil
	}
}
