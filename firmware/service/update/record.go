package update

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/control"
)

const recordVersion = 1

// A record is what the two systems of a trial tell each other.
type record struct {
	Version int `json:"version"`
	// Excused names the faults that the board had before, which are not held against the new system.
	Excused []string `json:"excused,omitempty"`
	// Reason says why the new system gave up.
	Reason string `json:"reason,omitempty"`
}

// readRecord returns an empty record, which excuses nothing, for one that is missing or damaged.
func (h *host) readRecord() (r record) {
	data, _ := os.ReadFile(h.record)
	if json.Unmarshal(data, &r) != nil || r.Version != recordVersion {
		return record{}
	}
	return r
}

func (h *host) writeRecord(r record) error {
	if err := disk.MkdirAll(filepath.Dir(h.record)); err != nil {
		return err
	}
	r.Version = recordVersion
	return disk.WriteFile(h.record, control.JSON(r), 0o600)
}
