package store

import (
	"context"
	"os"
	"slices"
)

// Verify reads the newest segments of earlier runs, until it has covered size
// bytes, so that Stats shows damage there before anybody asks for the data.
func (l *Log) Verify(ctx context.Context, size int64) {
	f := &l.files
	f.mu.Lock()
	earlier := slices.DeleteFunc(slices.Clone(f.segments), func(s *segment) bool { return s.base >= 0 || len(s.summary) == 0 })
	f.mu.Unlock()
	for _, s := range slices.Backward(earlier) {
		if size <= 0 || ctx.Err() != nil {
			return
		}
		if size -= int64(s.size); !s.sound(ctx) {
			f.markDamaged(s)
		}
	}
}

// sound reports whether every indexed block can be read. What follows them is a torn end.
func (s *segment) sound(ctx context.Context) bool {
	file, err := os.Open(s.path)
	if err != nil {
		return os.IsNotExist(err) // dropped meanwhile
	}
	defer file.Close()
	indexed := region{start: segmentHeaderSize}
	for _, e := range s.summary {
		indexed.end = max(indexed.end, e.end)
	}
	blocks := scanner{file: file, regions: []region{indexed}, buf: make([]byte, maxBlock)}
	for more := true; more && ctx.Err() == nil; {
		_, more = blocks.next()
	}
	return !blocks.skipped
}
