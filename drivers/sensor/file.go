// Package sensor reads and writes files that hold a value, and finds the ones
// that Linux offers for hwmon, IIO and thermal sensors.
package sensor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// MaxSize is the size of the largest file that Read accepts.
const MaxSize = 16 << 10

// ErrTooLarge reports a file of more than MaxSize bytes.
var ErrTooLarge = errors.New("file is larger than 16 KiB")

// A File is opened anew for each read, so it may be replaced, or come and go with
// its hardware. Its methods block as long as the hardware does, and must not be
// called concurrently.
type File struct {
	pattern string
	path    string // the pattern's match
	cpath   []byte // path and a NUL, for system calls
	buf     []byte
	failure fs.PathError
}

// NewFile returns the file at path, which need not exist yet. A path with "*" is
// a pattern that must match exactly one file. It is matched again after a
// failure, because Linux numbers devices in the order in which they appear.
func NewFile(path string) *File { return &File{pattern: path} }

// Read returns the file's content. The content and the error are valid until the
// next call. On Linux it does not allocate once it has seen the file's size.
func (f *File) Read() ([]byte, error) {
	if err := f.resolve(); err != nil {
		return nil, err
	}
	text, err := f.readAll()
	if err != nil {
		f.failure = fs.PathError{Op: "read", Path: f.path, Err: err}
		f.forget()
		return nil, &f.failure
	}
	return text, nil
}

// Write replaces the content of the file, which must exist. It writes in place,
// as sysfs requires, and cuts the old tail afterwards, so that neither a reader
// nor a power cut finds the file empty.
func (f *File) Write(text []byte) error {
	if err := f.resolve(); err != nil {
		return err
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|openFlags, 0)
	if err != nil {
		f.forget()
		return err
	}
	if _, err = file.Write(text); err == nil {
		err = settle(file, int64(len(text)))
	}
	return errors.Join(err, file.Close())
}

// settle cuts and flushes a file on disk. Device files support neither.
func settle(file *os.File, size int64) error {
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return err
	}
	if err := file.Truncate(size); err != nil && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	if err := file.Sync(); !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}

func (f *File) resolve() error {
	if f.path != "" {
		return nil
	}
	path := f.pattern
	if strings.Contains(path, "*") {
		matches, err := filepath.Glob(path)
		if err != nil {
			return fmt.Errorf("match %s: %w", path, err)
		}
		if len(matches) != 1 {
			return fmt.Errorf("%s matches %d files, and must match one", path, len(matches))
		}
		path = matches[0]
	}
	f.path, f.cpath = path, append([]byte(path), 0)
	return nil
}

func (f *File) forget() {
	if f.path != f.pattern {
		f.path = ""
	}
}

// fill calls read until the end of the file.
func (f *File) fill(read func([]byte) (int, error)) ([]byte, error) {
	for size := 0; size <= MaxSize; {
		if size == len(f.buf) {
			f.buf = append(f.buf, make([]byte, min(max(size, 64), MaxSize+1-size))...)
		}
		n, err := read(f.buf[size:])
		if err != nil || n == 0 {
			return f.buf[:size], err
		}
		size += n
	}
	return nil, ErrTooLarge
}
