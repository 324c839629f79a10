package mibarchive

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

const (
	syncEvery = time.Second
	maxOpen   = 64 // boards with wrong clocks each keep another hour's file open
)

// A Writer is a monitor.Sink that appends to an archive. Flush hands records to
// the operating system, and once a second to the disk.
type Writer struct {
	dir       string
	files     map[int64]*hourFile // by hours since 1970
	described map[monitor.Key]*monitor.Description
	synced    time.Time
}

type hourFile struct {
	*os.File
	pending []byte
	dirty   bool
}

// Create opens the archive in dir, making it if need be.
func Create(dir string) (*Writer, error) {
	if err := os.MkdirAll(filepath.Join(dir, descriptionDir), 0o755); err != nil {
		return nil, err
	}
	return &Writer{dir: dir, files: map[int64]*hourFile{}, described: map[monitor.Key]*monitor.Description{}}, nil
}

// Put stores a record, and its description if that is new.
func (w *Writer) Put(h *monitor.Heard) error {
	hour := int64(math.MinInt64)
	if t, ok := h.Time.Time(); ok {
		hour = t.Truncate(time.Hour).Unix() / 3600
	}
	if w.files[hour] == nil {
		if err := w.open(hour, hourPath(w.dir, h.Time)); err != nil {
			return err
		}
	}
	f := w.files[hour]
	f.pending = appendFrame(f.pending, h.Bytes())
	if d := h.Description; d != nil && w.described[d.Key()] != d {
		w.described[d.Key()] = d
		return saveDescription(w.dir, d)
	}
	return nil
}

func (w *Writer) open(hour int64, path string) error {
	if len(w.files) >= maxOpen {
		if err := w.Close(); err != nil {
			return err
		}
	}
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), disk.WriteFile(path, []byte(header), 0o644)); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	start, err := io.ReadAll(io.LimitReader(file, int64(len(header))))
	if err = errors.Join(err, checkHeader(path, start)); err != nil {
		file.Close()
		return err
	}
	w.files[hour] = &hourFile{File: file}
	return nil
}

// Flush implements monitor.Sink.
func (w *Writer) Flush() error {
	sync := time.Since(w.synced) >= syncEvery
	if sync {
		w.synced = time.Now()
	}
	var err error
	for _, f := range w.files {
		err = errors.Join(err, f.flush(sync))
	}
	return err
}

func (f *hourFile) flush(sync bool) error {
	if len(f.pending) > 0 {
		_, err := f.Write(f.pending)
		f.pending, f.dirty = f.pending[:0], true
		if err != nil {
			return err
		}
	}
	if !sync || !f.dirty {
		return nil
	}
	f.dirty = false
	return f.Sync()
}

// Close puts everything on the disk and closes the files.
func (w *Writer) Close() error {
	var err error
	for _, f := range w.files {
		err = errors.Join(err, f.flush(true), f.Close())
	}
	clear(w.files)
	return err
}
