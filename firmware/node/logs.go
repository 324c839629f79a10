package node

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// The log lives in memory, so that an idle board writes nothing to flash.
const (
	historyRecords = 500
	longestField   = 2000 // bytes
)

// LogsParams are the parameters of the call "logs".
type LogsParams struct {
	Last   int  `json:"last,omitempty"` // how many past records; 0 is all that are kept
	Follow bool `json:"follow,omitempty"`
}

// A LogRecord is one event of the call "logs".
type LogRecord struct {
	Seq     uint64            `json:"seq"` // counts from 1; a gap means records were overwritten
	Time    time.Time         `json:"time"`
	Level   string            `json:"level"`
	Message string            `json:"message"`
	Fields  map[string]string `json:"fields,omitempty"`
}

// A history keeps the newest log records.
type history struct {
	mu      sync.Mutex
	records []LogRecord
	newest  service.Value[uint64]
}

func (h *history) add(r LogRecord) {
	h.mu.Lock()
	defer h.mu.Unlock()
	last, _ := h.newest.Get()
	r.Seq = last + 1
	h.records = append(h.records[max(0, len(h.records)+1-historyRecords):], r)
	h.newest.Set(r.Seq)
}

func (h *history) clear() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.records = nil
}

// after returns the records past seq, and a channel that is closed when there are more.
func (h *history) after(seq uint64) ([]LogRecord, <-chan struct{}) {
	h.mu.Lock()
	defer h.mu.Unlock()
	newest, changed := h.newest.Get()
	count := int(min(newest-seq, uint64(len(h.records))))
	return slices.Clone(h.records[len(h.records)-count:]), changed
}

func (h *history) stream(ctx context.Context, p LogsParams, out control.Stream[LogRecord]) error {
	records, changed := h.after(0)
	if p.Last > 0 {
		records = records[max(0, len(records)-p.Last):]
	}
	if err := out.Ready(); err != nil {
		return err
	}
	for seq := uint64(0); ; records, changed = h.after(seq) {
		for _, r := range records {
			if err := out.Send(r); err != nil {
				return err
			}
			seq = r.Seq
		}
		if !p.Follow {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil
		}
	}
}

// A historyHandler is the slog.Handler that fills a history.
type historyHandler struct {
	history *history
	level   slog.Leveler
	prefix  string
	fields  map[string]string
}

func (h *historyHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= h.level.Level()
}

func (h *historyHandler) Handle(_ context.Context, r slog.Record) error {
	fields := h.with(slices.Collect(r.Attrs))
	h.history.add(LogRecord{Time: r.Time.UTC(), Level: strings.ToLower(r.Level.String()), Message: r.Message, Fields: fields})
	return nil
}

func (h *historyHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return &historyHandler{h.history, h.level, h.prefix, h.with(attrs)}
}

func (h *historyHandler) WithGroup(name string) slog.Handler {
	return &historyHandler{h.history, h.level, h.prefix + name + ".", h.fields}
}

func (h *historyHandler) with(attrs []slog.Attr) map[string]string {
	fields := make(map[string]string, len(h.fields)+len(attrs))
	maps.Copy(fields, h.fields)
	for _, a := range attrs {
		text := a.Value.Resolve().String()
		if len(text) > longestField {
			text = text[:longestField] + "…"
		}
		fields[h.prefix+a.Key] = text
	}
	return fields
}
