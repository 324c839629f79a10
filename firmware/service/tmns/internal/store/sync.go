package store

import (
	"errors"
	"os"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
)

// syncLoop makes written data safe, and closes and indexes complete segments.
func (r *Recorder) syncLoop() {
	f := &r.Log.files
	var named *segment // the newest segment whose name is safe too
	for job, more := r.nextJob(); more; job, more = r.nextJob() {
		started := time.Now()
		err := r.sync(job.file)
		if err == nil && named != job.segment {
			if err = disk.SyncDir(r.Dir); err == nil {
				named = job.segment
			}
		}
		f.mu.Lock()
		f.slowestSync = max(f.slowestSync, time.Since(started))
		f.mu.Unlock()
		if job.last {
			err = errors.Join(err, job.file.Close())
			if err == nil {
				err = f.saveIndex(job.segment)
			}
		}
		r.report(&f.syncErr, err)
	}
}

// nextJob keeps the disk writing until there is something to sync.
func (r *Recorder) nextJob() (job syncJob, more bool) {
	for {
		select {
		case job, more = <-r.jobs:
			return job, more
		case s := <-r.ready:
			disk.StartWriting(s.file, s.size)
		}
	}
}

// saveIndex moves a complete segment's extents from memory to their file.
func (f *files) saveIndex(s *segment) error {
	f.mu.Lock()
	x, size, damaged := s.index, s.size, s.damaged
	f.mu.Unlock()
	err := writeIndex(s.indexPath(), &x, size, damaged)
	f.mu.Lock()
	// If that failed, a search builds them again; they must not pile up here.
	s.extents, s.summary = nil, slices.Clone(s.summary)
	trimmed := !slices.Contains(f.segments, s)
	f.mu.Unlock()
	if trimmed {
		os.Remove(s.indexPath())
	}
	return err
}
