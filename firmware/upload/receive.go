package upload

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"syscall"

	"github.com/klauspost/compress/flate"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/control"
)

// syncEvery bounds what a power cut can take from a transfer, in bytes.
const syncEvery = 256 << 10

// A receiver answers the calls, one at a time.
type receiver struct {
	Store
	mu sync.Mutex
}

// Calls adds "upload.begin", "upload.write" and "upload.finish".
func (s Store) Calls(m *control.Mux) {
	r := &receiver{Store: s}
	control.Handle(m, "upload.begin", r.begin)
	control.Handle(m, "upload.write", r.write)
	control.Handle(m, "upload.finish", r.finish)
}

func (f File) check() error {
	if f.Size < 0 || f.Size > MaxSize {
		return control.Errorf(control.Refused, "the file has %d bytes, and a node takes at most %d", f.Size, MaxSize)
	}
	return nil
}

func (r *receiver) begin(_ context.Context, f File) (Progress, error) {
	if err := f.check(); err != nil {
		return Progress{}, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if p, found := r.progress(f); found {
		return p, nil
	}
	if err := disk.MkdirAll(r.dir); err != nil {
		return Progress{}, err
	}
	if err := r.makeRoom(f.Size); err != nil {
		return Progress{}, err
	}
	return Progress{}, disk.WriteFile(r.partial(f.Sum), nil, 0o600)
}

func (r *receiver) progress(f File) (p Progress, found bool) {
	if info, err := os.Stat(r.whole(f.Sum)); err == nil {
		return Progress{info.Size(), true}, true
	}
	if info, err := os.Stat(r.partial(f.Sum)); err == nil && info.Size() <= f.Size {
		return Progress{Offset: info.Size()}, true
	}
	return p, false
}

var errNotBegun = control.Errorf(control.Refused, "this upload was not begun, or has given way to newer ones: begin it again")

// write ignores a chunk that does not continue the file. Its result tells the sender which would.
func (r *receiver) write(_ context.Context, c Chunk) (Progress, error) {
	data, err := c.plain()
	if err != nil {
		return Progress{}, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	p, found := r.progress(c.File)
	if !found {
		return p, errNotBegun
	} else if p.Complete || p.Offset != c.Offset {
		return p, nil
	}
	f, err := os.OpenFile(r.partial(c.Sum), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return p, err
	}
	p.Offset += int64(len(data))
	if _, err = f.Write(data); err == nil && p.Offset/syncEvery > c.Offset/syncEvery {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); errors.Is(err, syscall.ENOSPC) {
		os.RemoveAll(r.dir) // the services need the room more
		err = control.Errorf(control.Refused, "the node's disk is full after %d of %d bytes: make room, then send the file again", c.Offset, c.Size)
	}
	return p, err
}

func (c Chunk) plain() (data []byte, err error) {
	if data = c.Data; c.Deflated {
		if data, err = io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(data)), MaxChunk+1)); err != nil {
			return nil, control.Errorf(control.BadRequest, "the chunk does not inflate: %v", err)
		}
	}
	if len(data) > MaxChunk || c.Offset < 0 || c.Offset > c.Size-int64(len(data)) {
		return nil, control.Errorf(control.BadRequest, "a chunk has at most %d bytes, and lies within its file", MaxChunk)
	}
	return data, c.check()
}

// finish checks the file. One that fails is emptied, so the result asks for all of it again.
func (r *receiver) finish(_ context.Context, file File) (Progress, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p, found := r.progress(file)
	if !found {
		return p, errNotBegun
	} else if p.Complete || p.Offset < file.Size {
		return p, nil
	}
	f, err := os.OpenFile(r.partial(file.Sum), os.O_RDWR, 0)
	if err != nil {
		return p, err
	}
	sum, err := SumOf(f)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return p, err
	}
	if sum != file.Sum {
		return Progress{}, os.Truncate(f.Name(), 0)
	}
	if err := os.Rename(f.Name(), r.whole(sum)); err != nil {
		return p, err
	}
	return Progress{file.Size, true}, disk.SyncDir(r.dir)
}
