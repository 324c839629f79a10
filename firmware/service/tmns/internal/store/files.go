package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
)

const (
	// MaxSegments bounds the files, which also grow by one at each start.
	MaxSegments = 4096

	maxSegmentSize = 64 << 20
	// segmentSpan is the most positions that one segment covers.
	segmentSpan = 1 << 31
)

// files is the recorded part of a log. Its lock guards every segment's fields.
type files struct {
	mu       sync.Mutex
	loaded   bool
	repair   bool // index files may be written
	segments []*segment
	number   uint64   // of the newest file
	foreign  []string // files that cannot be read, which are left alone
	counters
}

// A segment is one file of blocks.
type segment struct {
	path      string
	base, end Pos
	size      uint32
	indexSize int64
	damaged   bool
	index
}

func (s *segment) indexPath() string { return strings.TrimSuffix(s.path, ".seg") + ".idx" }

func segmentPath(dir string, number uint64) string {
	return filepath.Join(dir, fmt.Sprintf("%010d.seg", number))
}

// Load puts the recordings in dir at the front of the log; a second call does
// nothing. With repair it saves the indexes that it had to build again.
// A folder that does not exist holds no recordings.
func (l *Log) Load(dir string, repair bool) error {
	f := &l.files
	f.mu.Lock()
	loaded := f.loaded
	f.mu.Unlock()
	if loaded {
		return nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var found files
	buf := make([]byte, maxBlock)
	for _, entry := range entries {
		number, err := strconv.ParseUint(strings.TrimSuffix(entry.Name(), ".seg"), 10, 63)
		if err != nil || filepath.Join(dir, entry.Name()) != segmentPath(dir, number) {
			continue
		}
		found.number = max(found.number, number)
		if s, err := loadSegment(segmentPath(dir, number), buf, repair); err != nil {
			found.foreign = append(found.foreign, err.Error())
		} else {
			found.segments = append(found.segments, s)
		}
	}
	for i, s := range found.segments {
		s.base = Pos(i-len(found.segments)) * segmentSpan
		s.end = s.base + segmentSpan
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.loaded, f.repair, f.segments, f.number, f.foreign = true, repair, found.segments, found.number, found.foreign
	return nil
}

func loadSegment(path string, buf []byte, repair bool) (*segment, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	if size > 2*maxSegmentSize {
		return nil, fmt.Errorf("%s is too large to be a segment", path)
	}
	// A header that a power cut spoiled is no reason to give up the blocks.
	if _, err := file.ReadAt(buf[:segmentHeaderSize], 0); err == nil && string(buf[:8]) == segmentMagic {
		if v := binary.BigEndian.Uint16(buf[8:]); v != formatVersion {
			return nil, fmt.Errorf("%s has format version %d, and this build reads %d", path, v, formatVersion)
		}
	}
	s := &segment{path: path, size: uint32(size)}
	if err = s.readSummary(); err == nil {
		return s, nil
	}
	s.index, s.damaged = rebuild(file, s.size, buf)
	s.damaged = s.damaged || err == errShrunk
	// After kill -9 the blocks may be in the page cache alone, and an index
	// must not vouch for what a power cut can still take.
	if repair && file.Sync() == nil && writeIndex(s.indexPath(), &s.index, s.size, s.damaged) == nil {
		s.indexSize, s.extents = s.fileSize(), nil
	}
	return s, nil
}

// rebuild indexes a segment from its blocks. A torn end is what a power cut
// leaves; only a bad stretch with sound blocks after it counts as damage.
func rebuild(file *os.File, size uint32, buf []byte) (x index, damaged bool) {
	s := scanner{file: file, regions: []region{{segmentHeaderSize, size}}, buf: buf}
	for b, ok := s.next(); ok; b, ok = s.next() {
		damaged = !x.add(b) || s.skipped || damaged
	}
	return x, damaged
}

// search returns the regions of s that hold an extent for which want is true.
// reset is called if want was shown a damaged index and has to start again.
func (f *files) search(s *segment, file *os.File, buf []byte, want func(extent) bool, reset func()) []region {
	var regions []region
	visit := func(e extent) {
		if !want(e) {
			return
		}
		if last := len(regions) - 1; last >= 0 && e.start >= regions[last].start && e.start <= regions[last].end {
			regions[last].end = max(regions[last].end, e.end)
		} else {
			regions = append(regions, e.region)
		}
	}
	f.mu.Lock()
	inMemory, size, repair := s.extents != nil, s.size, f.repair
	for _, e := range s.extents {
		visit(e)
	}
	f.mu.Unlock()
	if inMemory || readExtents(s.indexPath(), buf, visit) == nil {
		return merge(regions)
	}
	regions = nil
	reset()
	x, damaged := rebuild(file, size, buf)
	for _, e := range x.extents {
		visit(e)
	}
	if _, err := os.Stat(s.path); repair && err == nil {
		_ = writeIndex(s.indexPath(), &x, size, damaged) // or else it is built again next time
	}
	return merge(regions)
}

func (f *files) markDamaged(s *segment) {
	f.mu.Lock()
	defer f.mu.Unlock()
	s.damaged = true
}

// bytes returns the room that the segments take. The caller holds f.mu.
func (f *files) bytes() (n int64) {
	for _, s := range f.segments {
		n += int64(s.size) + s.indexSize
	}
	return n
}

// trim removes the oldest segments until the rest take at most limit bytes.
func (f *files) trim(limit int64) error {
	for {
		f.mu.Lock()
		if len(f.segments) == 0 || f.bytes() <= limit && len(f.segments) < MaxSegments {
			f.mu.Unlock()
			return nil
		}
		oldest := f.segments[0]
		f.mu.Unlock()
		for _, path := range []string{oldest.indexPath(), oldest.path} {
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		f.mu.Lock()
		f.segments = slices.Delete(f.segments, 0, 1)
		f.dropped++
		f.mu.Unlock()
	}
}
