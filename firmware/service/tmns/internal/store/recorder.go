package store

import (
	"context"
	"os"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
)

// MinSize is the smallest size cap.
const MinSize = 2 << 20

// writeUnit is how much is handed to the disk at a time, ahead of the sync: a card's usual erase
// block. A sync of a whole segment would keep a core from the sockets until their buffers overflow.
const writeUnit = 4 << 20

// A Recorder copies a log's ring to segment files.
//
// It writes whole chunks as they fill. Half a sync interval after the first
// unsaved byte it writes the rest and has the file synced, which leaves the disk
// the other half. Syncing has a goroutine of its own, so writing goes on meanwhile.
// A file is never written again once closed, nor after a restart.
type Recorder struct {
	Log          *Log
	Dir          string
	MaxSize      int64 // of all files together; the oldest segments make way
	SyncInterval time.Duration
	OnError      func(error)

	// The disk's operations, which tests replace.
	write func(*os.File, []byte, int64) (int, error)
	sync  func(*os.File) error

	buf     []byte
	segment *segment // the open one, or nil
	file    *os.File
	dirty   bool // written to since the last sync was asked for
	jobs    chan syncJob
	ready   chan stretch // for the disk to begin on
}

type syncJob struct {
	segment *segment
	file    *os.File
	last    bool // the segment is complete
}

// A stretch is the start of a segment file.
type stretch struct {
	file *os.File
	size int64
}

// Run records until ctx ends, then saves what is left. Disk errors do not end
// it: it reports them and tries again twice in each interval.
func (r *Recorder) Run(ctx context.Context) {
	if r.write == nil {
		r.write, r.sync = (*os.File).WriteAt, (*os.File).Sync
	}
	r.buf, r.jobs, r.ready = make([]byte, maxBlock), make(chan syncJob, 1), make(chan stretch, 1)
	synced := make(chan struct{})
	go func() { defer close(synced); r.syncLoop() }()
	defer func() { r.finishSegment(); close(r.jobs); <-synced }()

	timer := time.NewTimer(r.SyncInterval / 2)
	defer timer.Stop()
	for armed, failing := true, false; ; {
		select {
		case <-ctx.Done():
			r.drain(true)
			return
		case <-r.Log.recorder:
			failing = failing || !r.drain(false)
		case <-timer.C:
			armed, failing = false, !r.drain(true)
			r.askForSync()
		}
		if written, head := r.Log.backlog(); !armed && (r.dirty || written < head) {
			armed = true
			timer.Reset(r.SyncInterval / 2)
		}
	}
}

func (l *Log) backlog() (written, head Pos) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.written, l.head
}

// drain writes the full chunks or, with all, everything appended so far.
func (r *Recorder) drain(all bool) bool {
	l := r.Log
	for stop := l.Head(); ; {
		l.mu.Lock()
		data, start := l.recent(l.written)
		lost, filling := start-l.written, start+Pos(len(data)) == l.head
		l.written = start
		done := start >= stop || filling && !all
		if !done {
			r.buf = append(r.buf[:blockHeaderSize], data...)
		}
		l.mu.Unlock()
		if lost > 0 {
			l.files.mu.Lock()
			l.files.unrecorded += uint64(lost)
			l.files.mu.Unlock()
		}
		if done {
			return true
		}
		if !r.report(&l.files.writeErr, r.writeBlock(start)) {
			return false
		}
		l.mu.Lock()
		l.written = start + Pos(len(data))
		l.mu.Unlock()
	}
}

// report keeps the latest outcome of writing or of syncing.
func (r *Recorder) report(latest *error, err error) (ok bool) {
	r.Log.files.mu.Lock()
	*latest = err
	r.Log.files.mu.Unlock()
	if err != nil && r.OnError != nil {
		r.OnError(err)
	}
	return err == nil
}

func (r *Recorder) segmentSize() int64 { return min(r.MaxSize/16, maxSegmentSize) }

// writeBlock writes r.buf, whose messages start at pos. A block that fails is
// written to the same place next time.
func (r *Recorder) writeBlock(pos Pos) error {
	if s := r.segment; s != nil && (int64(s.size)+int64(len(r.buf))+s.fileSize() > r.segmentSize() ||
		len(s.extents) >= maxExtents || pos-s.base > segmentSpan-MaxMessage) {
		r.finishSegment()
	}
	if r.segment == nil {
		if err := r.startSegment(pos); err != nil {
			return err
		}
	}
	s := r.segment
	b := seal(r.buf, s.size, uint32(pos-s.base))
	if _, err := r.write(r.file, r.buf, int64(s.size)); err != nil {
		_ = r.file.Truncate(int64(s.size)) // a torn end that stays does no harm
		return err
	}
	if whole := b.end / writeUnit * writeUnit; whole > s.size {
		select {
		case r.ready <- stretch{r.file, int64(whole)}:
		default: // the disk is busy
		}
	}
	r.Log.files.mu.Lock()
	defer r.Log.files.mu.Unlock()
	s.add(b)
	s.size, s.end, r.dirty = b.end, pos+Pos(len(b.messages)), true
	return nil
}

func (r *Recorder) startSegment(pos Pos) error {
	f := &r.Log.files
	if err := disk.MkdirAll(r.Dir); err != nil {
		return err
	}
	if err := r.Log.Load(r.Dir, true); err != nil {
		return err
	}
	if err := f.trim(r.MaxSize - r.segmentSize()); err != nil {
		return err
	}
	f.mu.Lock()
	f.number++
	s := &segment{path: segmentPath(r.Dir, f.number), base: pos, end: pos, size: segmentHeaderSize}
	f.mu.Unlock()
	file, err := os.OpenFile(s.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if _, err := r.write(file, segmentHeader(), 0); err != nil {
		file.Close()
		os.Remove(s.path)
		return err
	}
	r.segment, r.file = s, file
	f.mu.Lock()
	defer f.mu.Unlock()
	f.segments = append(f.segments, s)
	return nil
}

func (r *Recorder) finishSegment() {
	s := r.segment
	if s == nil {
		return
	}
	r.Log.files.mu.Lock()
	s.indexSize = s.fileSize()
	r.Log.files.mu.Unlock()
	r.jobs <- syncJob{s, r.file, true}
	r.segment, r.file, r.dirty = nil, nil, false
}

// askForSync does not wait: while the disk is busy, r stays dirty and asks again.
func (r *Recorder) askForSync() {
	if !r.dirty {
		return
	}
	select {
	case r.jobs <- syncJob{r.segment, r.file, false}:
		r.dirty = false
	default:
	}
}
