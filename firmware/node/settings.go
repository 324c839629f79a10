package node

import (
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/firmware/config"
)

// DefaultConfig is what a node runs when it is given no file.
const DefaultConfig = `[radio]
interface = "lo"

[jdss]
`

// settings is the [node] table.
type settings struct {
	name     string
	stateDir string
	control  string
	level    slog.Level
	jsonLogs bool
}

var levels = map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}

func readSettings(t *config.Table) settings {
	s := settings{
		name:     t.String("name", "fieldgate"),
		stateDir: t.Path("state_dir", defaultStateDir()),
		level:    levels[t.Choice("log_level", "info", "debug", "info", "warn", "error")],
		jsonLogs: t.Choice("log_format", "text", "text", "json") == "json",
	}
	s.control = t.Path("control", filepath.Join(s.stateDir, socketName))
	const longestName = 64
	if s.name == "" || len(s.name) > longestName {
		t.Errorf("name", "must have 1 to %d bytes", longestName)
	}
	return s
}

func (s settings) logHandler(w io.Writer, level slog.Leveler) slog.Handler {
	options := &slog.HandlerOptions{Level: level}
	if s.jsonLogs {
		return slog.NewJSONHandler(w, options)
	}
	return slog.NewTextHandler(w, options)
}

// Names in the state folder.
const (
	socketName = "control.sock"
	lockName   = "lock"
)

// DefaultSocket returns the control socket of a node whose config names neither
// a socket nor a state folder.
func DefaultSocket() string { return filepath.Join(defaultStateDir(), socketName) }

func defaultStateDir() string {
	if dir := os.Getenv("STATE_DIRECTORY"); dir != "" { // set by systemd
		return dir
	}
	if dir := os.Getenv("XDG_STATE_HOME"); dir != "" {
		return filepath.Join(dir, "fieldgate")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "fieldgate")
	}
	return "/var/lib/fieldgate"
}
