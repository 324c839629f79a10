package boot

import (
	"encoding/json"
	"errors"
	"io/fs"
	"path/filepath"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
)

const (
	recordName = "record.json"
	// crashSaveGap keeps a gateway that crashes over and over from wearing out the card.
	crashSaveGap = 10 * time.Minute
)

// A record is what one boot leaves for the next.
type record struct {
	Boots  int    `json:"boots"`
	Ending Ending `json:"ending"`
}

// A journal keeps the report and the last crash in RAM, and what must outlast a reset on the card.
type journal struct {
	run, data string // folders

	mu         sync.Mutex // guards report once begin has been called
	report     Report
	begun      bool
	crashSaved time.Time
}

// begin reads how the last boot ended, and records that this one will end by losing power, unless end says otherwise.
func (j *journal) begin(hardwareSaysWatchdog bool) {
	last := record{Ending: FirstBoot}
	j.note("read the last boot's record", unlessMissing(load(filepath.Join(j.data, recordName), &last)))
	if hardwareSaysWatchdog && last.Ending != Shutdown {
		last.Ending = WatchdogReset
	}
	j.begun = true
	j.update(func(r *Report) { r.Boots, r.LastEnding = last.Boots+1, last.Ending })
	j.end(PowerLoss)
	var crash Crash
	if load(filepath.Join(j.data, crashName), &crash) == nil {
		j.note("keep the last crash", save(j.run, crashName, crash))
	}
}

func (j *journal) end(e Ending) {
	j.note("record this boot", save(j.data, recordName, record{j.current().Boots, e}))
}

// crash keeps the gateway's last words. last says that the board is about to be reset.
func (j *journal) crash(reason, output string, last bool) {
	c := Crash{time.Now().UTC(), j.current().Boots, reason, output}
	err := save(j.run, crashName, c)
	if last || j.crashSaved.IsZero() || time.Since(j.crashSaved) >= crashSaveGap {
		j.crashSaved = time.Now()
		err = errors.Join(err, save(j.data, crashName, c))
	}
	if err != nil {
		say("keep the crash: %v", err)
	}
}

// note reports a step of the boot if it failed.
func (j *journal) note(step string, err error) {
	if err != nil {
		say("%s: %v", step, err)
		j.update(func(r *Report) { r.Problems = append(r.Problems, step+": "+err.Error()) })
	}
}

func (j *journal) update(change func(*Report)) {
	j.mu.Lock()
	defer j.mu.Unlock()
	change(&j.report)
	if !j.begun {
		return
	}
	if err := save(j.run, reportName, j.report); err != nil {
		say("write the report: %v", err)
	}
}

func (j *journal) current() Report {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.report
}

func save(dir, name string, content any) error {
	data, err := json.Marshal(envelope{formatVersion, content})
	if err != nil {
		return err
	}
	return writeFile(filepath.Join(dir, name), data)
}

func writeFile(path string, data []byte) error {
	if err := disk.MkdirAll(filepath.Dir(path)); err != nil {
		return err
	}
	return disk.WriteFile(path, data, 0o600)
}

func unlessMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
