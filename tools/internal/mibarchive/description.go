package mibarchive

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

const descriptionDir = "descriptions"

type storedDescription struct {
	Version int `json:"version"`
	monitor.Description
}

func descriptionPath(dir string, key monitor.Key) string {
	return filepath.Join(dir, descriptionDir, fmt.Sprintf("%d-%d-%d.json", key.Antenna, key.Device, key.Revision))
}

func saveDescription(dir string, d *monitor.Description) error {
	text, err := json.Marshal(storedDescription{version, *d})
	if err != nil {
		return err
	}
	text = append(text, '\n')
	path := descriptionPath(dir, d.Key())
	if old, _ := os.ReadFile(path); bytes.Equal(old, text) {
		return nil
	}
	return disk.WriteFile(path, text, 0o644)
}

// loadDescription returns nil if the archive has none for the key.
func loadDescription(dir string, key monitor.Key) (*monitor.Description, error) {
	path := descriptionPath(dir, key)
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	var stored storedDescription
	if err == nil {
		err = json.Unmarshal(text, &stored)
	}
	if err == nil && stored.Version != version {
		err = fmt.Errorf("version %d is not version %d", stored.Version, version)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &stored.Description, nil
}
