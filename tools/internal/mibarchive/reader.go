package mibarchive

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

// A Query chooses records from Since up to but not including Until. A zero time
// is no bound. Undated records match only a query with no bounds.
type Query struct {
	Since, Until time.Time
	Filter       monitor.Filter

	// Damage is told of each part of the archive that cannot be read.
	Damage func(error)
}

// overlaps reports whether the query covers any of the instants first to last.
func (q *Query) overlaps(first, last time.Time) bool {
	return (q.Since.IsZero() || !last.Before(q.Since)) && (q.Until.IsZero() || first.Before(q.Until))
}

func (q *Query) unbounded() bool { return q.Since.IsZero() && q.Until.IsZero() }

func (q *Query) match(h mib.Header) bool {
	t, dated := h.Time.Time()
	return q.Filter.Match(h) && (q.unbounded() || dated && q.overlaps(t, t))
}

// Read gives the matching records of the archive in dir to sink: hour by hour, and
// within an hour in the order they arrived. It opens only the hours asked for.
func Read(ctx context.Context, dir string, q Query, sink monitor.Sink) error {
	paths, err := q.files(dir)
	if err != nil {
		return err
	}
	r := reader{ctx: ctx, dir: dir, query: q, sink: sink, descriptions: map[monitor.Key]*monitor.Description{}}
	for _, path := range paths {
		if err := r.file(path); err != nil {
			sink.Flush()
			return err
		}
	}
	return sink.Flush()
}

func (q *Query) files(dir string) ([]string, error) {
	if _, err := os.ReadDir(dir); err != nil {
		return nil, err
	}
	names, _ := fs.Glob(os.DirFS(dir), "*/*.mib")
	if _, err := os.Stat(filepath.Join(dir, undated)); err == nil {
		names = append(names, undated)
	}
	if _, err := os.Stat(filepath.Join(dir, descriptionDir)); err != nil && len(names) == 0 {
		return nil, fmt.Errorf("%s is not a MIB archive: name the folder that `fieldctl mib archive` wrote", dir)
	}
	var paths []string
	for _, name := range names {
		hour, err := time.Parse(hourLayout, name)
		if q.unbounded() || err == nil && q.overlaps(hour, hour.Add(time.Hour-1)) {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, nil
}

type reader struct {
	ctx          context.Context
	dir          string
	query        Query
	sink         monitor.Sink
	descriptions map[monitor.Key]*monitor.Description
	heard        monitor.Heard
}

func (r *reader) file(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	in := bufio.NewReaderSize(file, 1<<18)
	start, _ := in.Peek(len(header)) // a read error comes again below
	if err := checkHeader(path, start); err != nil {
		return err
	}
	if string(start) != header {
		return r.frames(path, in, 0)
	}
	in.Discard(len(header))
	return r.frames(path, in, int64(len(header)))
}

func (r *reader) frames(path string, in *bufio.Reader, at int64) error {
	for good := at; ; { // good is where the last good frame ended
		window, err := in.Peek(mib.MaxSize + crcSize)
		if err != nil && err != io.EOF {
			return err
		}
		size := decodeFrame(&r.heard.Record, window)
		if at > good && (size > 0 || len(window) == 0) {
			r.query.Damage(fmt.Errorf("%s: skipped %d damaged or cut-off bytes at byte %d", path, at-good, good))
		}
		if len(window) == 0 {
			return nil
		}
		if size > 0 {
			good = at + int64(size)
			if err := r.deliver(); err != nil {
				return err
			}
		}
		step, _ := in.Discard(max(size, 1))
		at += int64(step)
	}
}

func (r *reader) deliver() error {
	if err := r.ctx.Err(); err != nil || !r.query.match(r.heard.Header) {
		return err
	}
	key := monitor.KeyOf(r.heard.Header)
	d, tried := r.descriptions[key]
	if !tried {
		var err error
		if d, err = loadDescription(r.dir, key); err != nil {
			r.query.Damage(err)
		}
		r.descriptions[key] = d
	}
	if r.heard.Description = d; !r.query.Filter.MatchDescribed(&r.heard) {
		return nil
	}
	return r.sink.Put(&r.heard)
}
