package gnss

import (
	"path/filepath"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/nmea"
)

const (
	sourceName = "gnss"
	// maxError allows for the time that a receiver takes to send a fix, which nothing on the line tells.
	maxError = time.Second
	// agreeing is how many fixes in a row must give the same offset before it is believed.
	agreeing = 3
	// A trusted clock that is within maxError is nudged by at most gentle, every renewEvery, so it never steps.
	gentle     = 100 * time.Millisecond
	renewEvery = 10 * time.Minute
	// A correction of markAbove or more is marked on disk: a board's clock starts from its newest file.
	markAbove = time.Minute
)

// A keeper sets the clock from fixes.
type keeper struct {
	env *service.Env
	// Tests replace these, since they must not set the machine's clock.
	trust func() clock.Trust
	set   func(source string, offset, maxError time.Duration) error

	last    time.Time     // of the fix before
	offset  time.Duration // the greatest of the run, which is that of the fix least delayed
	run     int
	triedAt time.Time
	failed  bool
}

func (k *keeper) observe(fix *nmea.Fix) error {
	if !fix.Valid || fix.Time.IsZero() {
		k.run = 0
		return nil
	}
	if fix.Time.Equal(k.last) {
		return nil
	}
	offset := fix.Time.Sub(fix.Heard)
	if k.last = fix.Time; k.run == 0 || (offset-k.offset).Abs() > maxError/2 {
		k.run, k.offset = 0, offset
	}
	if k.run, k.offset = k.run+1, max(k.offset, offset); k.run < agreeing {
		return nil
	}
	k.run = 0
	return k.correct(k.offset, fix.Heard)
}

func (k *keeper) correct(offset time.Duration, now time.Time) error {
	trust, lately := k.trust(), now.Sub(k.triedAt) < renewEvery
	right := trust.Trusted && offset.Abs() < maxError
	if trust.Trusted && trust.Source != sourceName && trust.MaxError <= maxError || lately && (right || k.failed) {
		return nil // a better source has the clock, or there is nothing to gain yet
	}
	if right {
		offset = min(max(offset, -gentle), gentle)
	}
	err := k.set(sourceName, offset, maxError)
	if k.triedAt, k.failed = now, err != nil; err != nil || offset.Abs() < markAbove {
		return err
	}
	k.env.Log.Info("clock set", "source", sourceName, "by", offset.Round(time.Millisecond))
	if err = disk.MkdirAll(k.env.StateDir); err == nil {
		err = disk.WriteFile(filepath.Join(k.env.StateDir, "set"), nil, 0o600)
	}
	if err != nil {
		k.env.Log.Warn("the next boot will not know this time", "error", err)
	}
	return nil
}
