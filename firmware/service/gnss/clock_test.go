package gnss

import (
	"errors"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/nmea"
)

// A board has a make-believe clock, and a receiver that gives a fix each second.
type board struct {
	Service
	truth   time.Time
	wrongBy time.Duration // the truth less the clock
	trust   clock.Trust
	refusal error
	sets    []time.Duration
}

func newBoard(t *testing.T, wrongBy time.Duration) *board {
	b := &board{truth: earliest.AddDate(1, 0, 0), wrongBy: wrongBy}
	b.env = &service.Env{Log: slog.New(slog.DiscardHandler), StateDir: t.TempDir()}
	b.keeper = &keeper{env: b.env, trust: func() clock.Trust { return b.trust }, set: func(source string, offset, maxError time.Duration) error {
		if b.sets = append(b.sets, offset); b.refusal == nil {
			b.wrongBy, b.trust = b.wrongBy-offset, clock.Trust{Trusted: true, Source: source, MaxError: maxError}
		}
		return b.refusal
	}}
	return b
}

// run gives fixes that come 100 or 300 ms late.
func (b *board) run(seconds int, edit func(*nmea.Fix)) {
	for range seconds {
		b.truth = b.truth.Add(time.Second)
		late := time.Duration(100+b.truth.Second()%2*200) * time.Millisecond
		fix := nmea.Fix{Valid: true, Time: b.truth, Heard: b.truth.Add(late - b.wrongBy)}
		if edit != nil {
			edit(&fix)
		}
		b.take(&fix)
	}
}

func TestClockIsSetOnceAndThenOnlyNudged(t *testing.T) {
	b := newBoard(t, 1000*time.Hour)
	b.run(1500, nil)
	if len(b.sets) < 3 || len(b.sets) > 4 || b.wrongBy != 100*time.Millisecond || b.trust.Source != "gnss" ||
		slices.ContainsFunc(b.sets[1:], func(d time.Duration) bool { return d.Abs() > gentle }) {
		t.Errorf("set by %v, and now wrong by %v", b.sets, b.wrongBy)
	}
}

func TestClockIsLeftAlone(t *testing.T) {
	for name, edit := range map[string]func(*nmea.Fix){
		"no fix":        func(f *nmea.Fix) { f.Valid = false },
		"no date":       func(f *nmea.Fix) { f.Time = time.Time{} },
		"week rollover": func(f *nmea.Fix) { f.Time = f.Time.AddDate(0, 0, -1024*7) },
		"a stuck time":  func(f *nmea.Fix) { f.Time = earliest },
		"a wild time":   func(f *nmea.Fix) { f.Time = f.Time.Add(time.Duration(f.Time.Second()%3) * time.Hour) },
	} {
		b := newBoard(t, time.Hour)
		if b.run(60, edit); b.sets != nil {
			t.Errorf("%s: set by %v", name, b.sets)
		}
	}
	b := newBoard(t, 0)
	b.trust = clock.Trust{Trusted: true, Source: "system", MaxError: time.Millisecond}
	if b.run(60, nil); b.sets != nil {
		t.Errorf("beside a better source: set by %v", b.sets)
	}
}

func TestClockThatCannotBeSetIsReportedOnce(t *testing.T) {
	b := newBoard(t, time.Hour)
	b.refusal = errors.New("not permitted")
	if b.run(60, nil); len(b.sets) != 1 || b.Checks()[0].Advice == "" {
		t.Errorf("tried %v; %+v", b.sets, b.Checks())
	}
}
