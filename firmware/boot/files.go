package boot

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
)

// formatVersion is the version of every file that init writes.
const formatVersion = 1

// An envelope is the outside of each of init's files.
type envelope struct {
	Version int `json:"version"`
	Content any `json:"content"`
}

// load reads a file into content, which is a pointer.
func load(path string, content any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	e := envelope{Content: content}
	if err := json.Unmarshal(data, &e); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if e.Version != formatVersion {
		return fmt.Errorf("%s has version %d and this release reads %d", path, e.Version, formatVersion)
	}
	return nil
}

// readText returns a small file without the white space around it, or "" if it cannot be read.
func readText(path string) string {
	data, _ := os.ReadFile(path)
	return strings.TrimSpace(string(data))
}
